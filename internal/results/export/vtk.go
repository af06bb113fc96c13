package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/masweep/masweep/solver"
)

// hiddenPoint is VTK's mark, in the array vtkGhostType, for a node whose cells are not drawn.
const hiddenPoint = 2

const floatBytes = 8

// A pointArray has a value at every node.
type pointArray struct {
	attributes string
	nodeBytes  int
	write      func(io.Writer) error
}

// writeVTI writes a solution as VTK's XML image data. The arrays follow the XML as raw bytes, each after its length.
func (g grid) writeVTI(s solution, w io.Writer) error {
	var last [3]int
	origin, spacing := [3]float64{}, [3]float64{1, 1, 1}
	for i := range g.lo {
		last[i] = g.n + 1
		origin[i] = g.lo[i]
		spacing[i] = (g.hi[i] - g.lo[i]) / float64(g.n+1)
	}
	active := `Scalars="u"`
	arrays := []pointArray{{`type="Float64" Name="u"`, floatBytes, func(w io.Writer) error { return writeValues(w, s.u) }}}
	if g.transport {
		active += ` Vectors="displacement"`
		arrays = append(arrays, s.mapArray("map", [3]float64{}, [3]float64{}), s.mapArray("displacement", origin, spacing))
	} else if slices.ContainsFunc(s.u.Data, math.IsNaN) {
		arrays = append(arrays, pointArray{`type="UInt8" Name="vtkGhostType"`, 1, func(w io.Writer) error { return writeMarks(w, s.u) }})
	}
	const lengthBytes = 8
	var elements []byte
	nodes, offset := s.u.Rows()*(s.u.N+2), 0
	for _, a := range arrays {
		elements = fmt.Appendf(elements, "\n      <DataArray %s format=\"appended\" offset=\"%d\"/>", a.attributes, offset)
		offset += lengthBytes + a.nodeBytes*nodes
	}
	extent := fmt.Sprintf("0 %d 0 %d 0 %d", last[0], last[1], last[2])
	_, err := fmt.Fprintf(w, `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="%[1]s" Origin="%[2]v %[3]v %[4]v" Spacing="%[5]v %[6]v %[7]v">
    <Piece Extent="%[1]s"><PointData %[8]s>%[9]s
    </PointData></Piece>
  </ImageData>
  <AppendedData encoding="raw">_`,
		extent, origin[0], origin[1], origin[2], spacing[0], spacing[1], spacing[2], active, elements)
	if err != nil {
		return err
	}
	for _, a := range arrays {
		if err := binary.Write(w, binary.LittleEndian, uint64(a.nodeBytes*nodes)); err != nil {
			return err
		}
		if err := a.write(w); err != nil {
			return err
		}
	}
	_, err = io.WriteString(w, "\n  </AppendedData>\n</VTKFile>\n")
	return err
}

// mapArray holds the transport map, less the nodes of a grid. VTK's vectors have three components.
func (s solution) mapArray(name string, origin, spacing [3]float64) pointArray {
	return pointArray{`type="Float64" Name="` + name + `" NumberOfComponents="3"`, 3 * floatBytes, func(w io.Writer) error {
		var row []float64
		for k := range s.x.Rows() {
			row = row[:0]
			for j, x := range s.x.Row(k) {
				nodeX := origin[0] + float64(j)*spacing[0]
				nodeY := origin[1] + float64(k)*spacing[1]
				row = append(row, x-nodeX, s.y.At(j, k)-nodeY, 0)
			}
			if err := binary.Write(w, binary.LittleEndian, row); err != nil {
				return err
			}
		}
		return nil
	}}
}

// writeMarks writes a byte for each node, which hides it if it is outside the domain.
func writeMarks(w io.Writer, u solver.Field) error {
	marks := make([]byte, u.N+2)
	for k := range u.Rows() {
		for j, v := range u.Row(k) {
			marks[j] = 0
			if math.IsNaN(v) {
				marks[j] = hiddenPoint
			}
		}
		if _, err := w.Write(marks); err != nil {
			return err
		}
	}
	return nil
}
