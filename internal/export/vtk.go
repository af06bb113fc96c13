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

// writeVTI writes a solution as VTK's XML image data. The arrays follow the XML as raw bytes, each after its length.
func (g grid) writeVTI(w io.Writer, u solver.Field) error {
	var last [3]int
	origin, spacing := [3]float64{}, [3]float64{1, 1, 1}
	for i := range g.lo {
		last[i], origin[i], spacing[i] = g.n+1, g.lo[i], (g.hi[i]-g.lo[i])/float64(g.n+1)
	}
	const lengthBytes = 8
	nodes := uint64(u.Rows()) * uint64(u.N+2)
	var marks string
	masked := slices.ContainsFunc(u.Data, math.IsNaN)
	if masked {
		marks = fmt.Sprintf(`
      <DataArray type="UInt8" Name="vtkGhostType" format="appended" offset="%d"/>`, lengthBytes+8*nodes)
	}
	text := fmt.Appendf(nil, `<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="%[1]s" Origin="%[2]v %[3]v %[4]v" Spacing="%[5]v %[6]v %[7]v">
    <Piece Extent="%[1]s"><PointData Scalars="u">
      <DataArray type="Float64" Name="u" format="appended" offset="0"/>%[8]s
    </PointData></Piece>
  </ImageData>
  <AppendedData encoding="raw">_`,
		fmt.Sprintf("0 %d 0 %d 0 %d", last[0], last[1], last[2]), origin[0], origin[1], origin[2], spacing[0], spacing[1], spacing[2], marks)
	if _, err := w.Write(binary.LittleEndian.AppendUint64(text, 8*nodes)); err != nil {
		return err
	}
	if err := writeValues(w, u); err != nil {
		return err
	}
	var rest []byte
	if masked {
		rest = appendMarks(binary.LittleEndian.AppendUint64(make([]byte, 0, lengthBytes+nodes+64), nodes), u)
	}
	_, err := w.Write(append(rest, "\n  </AppendedData>\n</VTKFile>\n"...))
	return err
}

// appendMarks adds a byte for each node, which hides it if it is outside the domain.
func appendMarks(marks []byte, u solver.Field) []byte {
	for k := range u.Rows() {
		for _, v := range u.Row(k) {
			var mark byte
			if math.IsNaN(v) {
				mark = hiddenPoint
			}
			marks = append(marks, mark)
		}
	}
	return marks
}
