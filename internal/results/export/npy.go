package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/masweep/masweep/solver"
)

func (s solution) writeNPY(w io.Writer) error    { return writeArray(w, s.u) }
func (s solution) writeMapNPY(w io.Writer) error { return writeArray(w, s.x, s.y) }

// writeArray writes a field, or several along a first axis, in version 1.0 of NumPy's format.
// The format asks that the data start at a multiple of 64 bytes, so that it can be mapped into memory.
func writeArray(w io.Writer, fields ...solver.Field) error {
	const magic, lengthBytes, alignment = "\x93NUMPY\x01\x00", 2, 64
	shape := slices.Repeat([]string{strconv.Itoa(fields[0].N + 2)}, max(fields[0].Dim, 2))
	if len(fields) > 1 {
		shape = slices.Insert(shape, 0, strconv.Itoa(len(fields)))
	}
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }", strings.Join(shape, ", "))
	padding := alignment - (len(magic)+lengthBytes+len(header))%alignment
	header += strings.Repeat(" ", padding-1) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	for _, f := range fields {
		if err := writeValues(w, f); err != nil {
			return err
		}
	}
	return nil
}

// writeValues writes every node's value as a little-endian double, with x changing fastest.
func writeValues(w io.Writer, u solver.Field) error {
	for k := range u.Rows() {
		if err := binary.Write(w, binary.LittleEndian, u.Row(k)); err != nil {
			return err
		}
	}
	return nil
}
