package raster

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

type npyFile struct {
	data                    *io.SectionReader
	dtype                   dtype
	fortranOrder            bool
	height, width, channels int
}

// The header is a Python dictionary with these three keys, in any order.
var (
	descrKey = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:\[|['"]([^'"]*)['"])`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

func readNPYHeader(file *io.SectionReader) (decoder, error) {
	const maxHeaderBytes = 1 << 20
	// The magic is followed by the version and the header's length, which version 1 gives in two bytes and not four.
	const versionAt, lengthAt = 6, 8
	var start [lengthAt + 4]byte
	if _, err := file.ReadAt(start[:], 0); err != nil {
		return nil, damaged(".npy", err)
	}
	offset := int64(lengthAt + 4)
	length := int64(binary.LittleEndian.Uint32(start[lengthAt:]))
	if version := start[versionAt]; version == 1 {
		offset = lengthAt + 2
		length = int64(binary.LittleEndian.Uint16(start[lengthAt:]))
	} else if version != 2 && version != 3 {
		return nil, fmt.Errorf("the .npy file has format version %d, and only versions 1 to 3 can be read", version)
	}
	header := make([]byte, min(length, maxHeaderBytes))
	if _, err := file.ReadAt(header, offset); err != nil {
		return nil, damaged(".npy", err)
	}
	descr := descrKey.FindSubmatch(header)
	order := orderKey.FindSubmatch(header)
	shape := shapeKey.FindSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return nil, damaged(".npy", errors.New("its header does not give the type, order and shape"))
	}
	a := &npyFile{data: from(file, offset+length), fortranOrder: string(order[1]) == "True"}
	var err error
	if a.dtype, err = parseDtype(string(descr[1])); err != nil {
		return nil, err
	}
	if err := a.setShape(string(shape[1])); err != nil {
		return nil, err
	}
	return a, checkSize(a.width, a.height)
}

func (a *npyFile) setShape(text string) error {
	var shape []int
	// Python 2 wrote an L after a long integer.
	for field := range strings.FieldsSeq(strings.NewReplacer(",", " ", "L", " ").Replace(text)) {
		n, err := strconv.Atoi(field)
		if err != nil {
			return damaged(".npy", errors.New("its shape is out of range"))
		}
		shape = append(shape, n)
	}
	if len(shape) == 2 {
		shape = append(shape, 1)
	}
	if len(shape) != 3 || !slices.Contains([]int{1, 3, 4}, shape[2]) {
		return fmt.Errorf("the array has shape (%.60s); it must be (rows, columns), or (rows, columns, 1, 3 or 4) for grey, RGB or RGBA", text)
	}
	a.height, a.width, a.channels = shape[0], shape[1], shape[2]
	return nil
}

func (a *npyFile) size() (width, height int) { return a.width, a.height }

// verify refuses spare bytes too: a copy that changed line endings has them, and wrong values.
func (a *npyFile) verify() error {
	have := a.data.Size()
	want := int64(a.width) * int64(a.height) * int64(a.channels*a.dtype.bytes)
	switch {
	case have < want:
		return damaged(".npy", fmt.Errorf("it is cut short, with %d of its %d bytes of data", have, want))
	case have > want:
		return damaged(".npy", fmt.Errorf("it has %d bytes of data, but its shape and type take %d", have, want))
	}
	return nil
}

func (a *npyFile) decode() ([]float64, error) {
	if err := CheckMemory(valueBytes * int64(a.width*a.height)); err != nil {
		return nil, err
	}
	values := make([]float64, a.width*a.height)
	return values, a.each(func(i int, v float64) { values[i] = v })
}

// each visits the values in the order of the file, with their indices in the image.
func (a *npyFile) each(visit func(i int, v float64)) error {
	const bufferBytes = 64 << 10
	// In Fortran order each channel is stored whole, column by column, so each has its own reader.
	lines, lineLength, lineStep, step := a.height, a.width, a.width, 1
	readers := [4]*bufio.Reader{bufio.NewReaderSize(from(a.data, 0), bufferBytes)}
	for c := 1; c < a.channels; c++ {
		readers[c] = readers[0]
		if a.fortranOrder {
			readers[c] = bufio.NewReaderSize(from(a.data, a.data.Size()/int64(a.channels)*int64(c)), bufferBytes)
		}
	}
	if a.fortranOrder {
		lines, lineLength, lineStep, step = a.width, a.height, 1, a.width
	}
	item := make([]byte, a.dtype.bytes)
	for line := range lines {
		for k := range lineLength {
			i := line*lineStep + k*step
			var pixel [4]float64
			for c, r := range readers[:a.channels] {
				if _, err := io.ReadFull(r, item); err != nil {
					return damaged(".npy", err)
				}
				pixel[c] = a.dtype.value(item)
			}
			v := a.combine(pixel)
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("the array holds %v at row %d, column %d, counted from 0; every value must be finite", v, i/a.width, i%a.width)
			}
			visit(i, v)
		}
	}
	return nil
}

// combine makes one value of a pixel's channels. Colours are read as those of a picture are.
func (a *npyFile) combine(pixel [4]float64) float64 {
	if a.channels == 1 {
		return pixel[0]
	}
	v := luma(pixel[0], pixel[1], pixel[2]) / a.dtype.white
	if a.channels == 4 {
		v *= pixel[3] / a.dtype.white
	}
	return v
}
