package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
)

// writeNPY writes a square array in version 1.0 of NumPy's format. The format asks that the data
// start at a multiple of 64 bytes, so that it can be mapped into memory.
func writeNPY(w io.Writer, side int, data []float64) error {
	const magic, lengthBytes, alignment = "\x93NUMPY\x01\x00", 2, 64
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %[1]d), }", side)
	header += strings.Repeat(" ", alignment-1-(len(magic)+lengthBytes+len(header))%alignment) + "\n"
	if _, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header))), header...)); err != nil {
		return err
	}
	for row := range slices.Chunk(data, side) {
		if err := binary.Write(w, binary.LittleEndian, row); err != nil {
			return err
		}
	}
	return nil
}
