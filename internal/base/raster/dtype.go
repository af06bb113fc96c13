package raster

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// A dtype is one of NumPy's types of real number.
type dtype struct {
	bytes int
	white float64 // the level of full brightness and opacity in an array of colours
	value func([]byte) float64
}

// parseDtype reads a type such as "<f8". The empty string stands for a structured type.
func parseDtype(descr string) (dtype, error) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	code := strings.TrimLeft(descr, "<>|=")
	switch code {
	case "b1":
		return dtype{1, 1, func(b []byte) float64 { return float64(min(b[0], 1)) }}, nil
	case "u1":
		return dtype{1, 0xff, func(b []byte) float64 { return float64(b[0]) }}, nil
	case "u2":
		return dtype{2, 0xffff, func(b []byte) float64 { return float64(order.Uint16(b)) }}, nil
	case "u4":
		return dtype{4, 0xff, func(b []byte) float64 { return float64(order.Uint32(b)) }}, nil
	case "u8":
		return dtype{8, 0xff, func(b []byte) float64 { return float64(order.Uint64(b)) }}, nil
	case "i1":
		return dtype{1, 0xff, func(b []byte) float64 { return float64(int8(b[0])) }}, nil
	case "i2":
		return dtype{2, 0xff, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }}, nil
	case "i4":
		return dtype{4, 0xff, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }}, nil
	case "i8":
		return dtype{8, 0xff, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }}, nil
	case "f2":
		return dtype{2, 1, func(b []byte) float64 { return float16(order.Uint16(b)) }}, nil
	case "f4":
		return dtype{4, 1, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }}, nil
	case "f8":
		return dtype{8, 1, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }}, nil
	}
	holds, advice := fmt.Sprintf("values of type %.20q", descr), "a.astype(float)"
	switch {
	case code == "":
		holds, advice = "records with named fields", `one field, as a["name"]`
	case code[0] == 'c':
		holds, advice = "complex numbers", "a.real or abs(a)"
	case code[0] == 'O':
		holds = "Python objects"
	case code[0] == 'U' || code[0] == 'S':
		holds = "text"
	case code == "f12" || code == "f16":
		holds = "long doubles, whose layout depends on the machine"
	}
	return dtype{}, fmt.Errorf("the array holds %s; save %s instead", holds, advice)
}

// float16 converts an IEEE 754 number of half precision.
func float16(bits uint16) float64 {
	const (
		fractionBits = 10
		bias         = 15
		notFinite    = 0x1f // the exponent with all its bits set
		signBit      = 1 << 15
	)
	exponent := int(bits >> fractionBits & notFinite)
	fraction := float64(bits % (1 << fractionBits))
	v := math.Ldexp(1<<fractionBits+fraction, exponent-bias-fractionBits)
	switch {
	case exponent == 0: // subnormal
		v = math.Ldexp(fraction, 1-bias-fractionBits)
	case exponent == notFinite && fraction == 0:
		v = math.Inf(1)
	case exponent == notFinite:
		v = math.NaN()
	}
	if bits&signBit != 0 {
		return -v
	}
	return v
}
