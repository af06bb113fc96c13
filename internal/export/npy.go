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

// writeNPY writes a solution in version 1.0 of NumPy's format. The format asks that the data
// start at a multiple of 64 bytes, so that it can be mapped into memory.
func writeNPY(w io.Writer, u solver.Field) error {
	const magic, lengthBytes, alignment = "\x93NUMPY\x01\x00", 2, 64
	shape := slices.Repeat([]string{strconv.Itoa(u.N + 2)}, max(u.Dim, 2))
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s), }", strings.Join(shape, ", "))
	header += strings.Repeat(" ", alignment-1-(len(magic)+lengthBytes+len(header))%alignment) + "\n"
	if _, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...)); err != nil {
		return err
	}
	return writeValues(w, u)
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
