package raster

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"testing"
)

func npyOf(version byte, header string, data []byte) []byte {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(header)))
	if version == 1 {
		length = length[:2]
	}
	return slices.Concat([]byte(npyMagic), []byte{version, 0}, length, []byte(header), data)
}

func array(descr, shape string, data []byte) []byte {
	return npyOf(1, fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }  \n", descr, shape), data)
}

func fortran(content []byte) []byte {
	return bytes.Replace(content, []byte("False"), []byte("True "), 1)
}

func littleEndian[T uint16 | float64](values ...T) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return data
}

func TestArrayTypes(t *testing.T) {
	for code, c := range map[string]struct {
		data any
		want []float64
	}{
		"b1": {[]bool{true, false}, []float64{1, 0}},
		"u1": {[]uint8{255, 1}, []float64{255, 1}},
		"u2": {[]uint16{65534, 1}, []float64{65534, 1}},
		"u4": {[]uint32{1 << 31, 1}, []float64{1 << 31, 1}},
		"u8": {[]uint64{1 << 63, 1}, []float64{1 << 63, 1}},
		"i1": {[]int8{-2, 1}, []float64{-2, 1}},
		"i2": {[]int16{-300, 1}, []float64{-300, 1}},
		"i4": {[]int32{-70000, 1}, []float64{-70000, 1}},
		"i8": {[]int64{-1 << 40, 1}, []float64{-1 << 40, 1}},
		"f2": {[]uint16{0x3c00, 0xc100, 0x7bff, 1, 0}, []float64{1, -2.5, 65504, 0x1p-24, 0}},
		"f4": {[]float32{-1.5, 0x1p100}, []float64{-1.5, 0x1p100}},
		"f8": {[]float64{math.Pi, -1e308}, []float64{math.Pi, -1e308}},
	} {
		for prefix, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
			t.Run(prefix+code, func(t *testing.T) {
				data, _ := binary.Append(nil, order, c.data)
				wantImage(t, array(prefix+code, fmt.Sprint("1, ", len(c.want)), data), 0, c.want)
			})
		}
	}
}

func TestArrayLayouts(t *testing.T) {
	data := []byte{1, 2, 3, 4, 5, 6}
	for name, content := range map[string][]byte{
		"C order":       array("|u1", "2, 3", data),
		"Fortran order": fortran(array("|u1", "2, 3", []byte{1, 4, 2, 5, 3, 6})),
		"one channel":   array("|u1", "2, 3, 1", data),
		"Python 2":      array("|u1", "2L, 3L", data),
		"version 2":     npyOf(2, `{"shape":(2,3),"fortran_order":False,"descr":"u1"}`, data),
		"version 3":     npyOf(3, `{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3)}`, data),
	} {
		t.Run(name, func(t *testing.T) { wantImage(t, content, 0, []float64{1, 2, 3}, []float64{4, 5, 6}) })
	}
}

func TestColourArrays(t *testing.T) {
	wantImage(t, array("|u1", "2, 1, 3", []byte{255, 0, 0, 0, 255, 0}), 1e-15, []float64{0.299}, []float64{0.587})
	wantImage(t, array("<u2", "1, 1, 4", littleEndian[uint16](0, 0, 65535, 13107)), 1e-15, []float64{0.114 * 0.2})
	planes := littleEndian[float64](1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1, 1, 1, 0.5)
	wantImage(t, fortran(array("<f8", "2, 2, 4", planes)), 1e-15, []float64{0.299, 0.114}, []float64{0.587, 0.5})
}

func TestArraysThatAreRefused(t *testing.T) {
	for words, content := range map[string][]byte{
		"complex numbers":         array("<c16", "1, 1", make([]byte, 16)),
		"Python objects":          array("|O", "1, 1", nil),
		"text":                    array("<U3", "1, 1", nil),
		"long doubles":            array("<f16", "1, 1", nil),
		`type "<M8[s]"`:           array("<M8[s]", "1, 1", nil),
		"named fields":            npyOf(1, `{'descr': [('a', '<f8')], 'fortran_order': False, 'shape': (1, 1)}`, nil),
		"shape (5,)":              array("|u1", "5,", make([]byte, 5)),
		"shape ()":                array("|u1", "", make([]byte, 1)),
		"shape (3, 5, 5)":         array("|u1", "3, 5, 5", make([]byte, 75)),
		"no pixels":               array("|u1", "0, 5", nil),
		"version 4":               npyOf(4, "{}", nil),
		"header does not give":    array("|u1", "-1, 5", nil),
		"has 3 bytes of data":     array("|u1", "1, 2", make([]byte, 3)),
		"NaN at row 1, column 0":  array("<f8", "2, 2", littleEndian(1, 1, math.NaN(), 1)),
		"-Inf at row 0, column 1": fortran(array("<f2", "2, 2", littleEndian[uint16](0, 0, 0xfc00, 0))),
	} {
		_, err := Decode(content)
		wantError(t, err, words)
	}
}
