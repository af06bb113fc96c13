package raster

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"slices"
	"testing"
)

func encodePNG(t *testing.T, img image.Image) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func encodeJPEG(t *testing.T, img image.Image) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := jpeg.Encode(&b, img, &jpeg.Options{Quality: 100}); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func chunk(kind string, data []byte) []byte {
	body := append([]byte(kind), data...)
	return binary.BigEndian.AppendUint32(append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), body...), crc32.ChecksumIEEE(body))
}

// withChunk adds a chunk after the pixels.
func withChunk(content []byte, kind string, data []byte) []byte {
	return slices.Insert(slices.Clone(content), len(content)-12, chunk(kind, data)...)
}

// rawPNG builds the files that the standard encoder does not write. Each row starts with its filter.
func rawPNG(width, height uint32, depth, colour, interlace byte, rows []byte, chunks ...[]byte) []byte {
	var b bytes.Buffer
	z := zlib.NewWriter(&b)
	_, _ = z.Write(rows)
	_ = z.Close()
	header := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height), depth, colour, 0, 0, interlace)
	return slices.Concat([]byte(pngMagic), chunk("IHDR", header), slices.Concat(chunks...),
		chunk("IDAT", b.Bytes()[:3]), chunk("IDAT", nil), chunk("IDAT", b.Bytes()[3:]), chunk("IEND", nil))
}

func withSegment(content []byte, marker byte, data []byte) []byte {
	return slices.Concat(content[:2], binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(len(data)+2)), data, content[2:])
}

// exif holds the image's width, and then its orientation.
func exif(orientation uint16, littleEndian bool) []byte {
	order := binary.ByteOrder(binary.BigEndian)
	fields := []uint16{0x4d4d, 42, 0, 8, 2, 0x100, 3, 0, 1, 3, 0, 0x112, 3, 0, 1, orientation, 0, 0, 0}
	if littleEndian {
		order = binary.LittleEndian
		fields = []uint16{0x4949, 42, 8, 0, 2, 0x100, 3, 1, 0, 3, 0, 0x112, 3, 1, 0, orientation, 0, 0, 0}
	}
	data, _ := binary.Append(nil, order, fields)
	return data
}

func TestPNGPixelTypes(t *testing.T) {
	palette := chunk("PLTE", []byte{255, 0, 0, 255, 255, 255, 0, 0, 255})
	for name, c := range map[string]struct {
		depth, colour byte
		row           []byte
		chunks        [][]byte
		want          []float64
	}{
		"1 bit":            {1, 0, []byte{0b1010_0000}, nil, []float64{1, 0, 1}},
		"2 bits":           {2, 0, []byte{0b0110_1100}, nil, []float64{1. / 3, 2. / 3, 1}},
		"grey":             {8, 0, []byte{0, 128, 255}, [][]byte{chunk("gAMA", []byte{0, 0, 0xb1, 0x8f})}, []float64{0, 128. / 255, 1}},
		"grey 16":          {16, 0, []byte{0, 1, 255, 255}, nil, []float64{1. / 65535, 1}},
		"grey, tRNS":       {8, 0, []byte{51, 255}, [][]byte{chunk("tRNS", []byte{0, 255})}, []float64{0.2, 0}},
		"grey, alpha":      {8, 4, []byte{255, 51, 255, 0}, nil, []float64{0.2, 0}},
		"RGB":              {8, 2, []byte{255, 0, 0, 0, 255, 0, 0, 0, 255}, nil, []float64{0.299, 0.587, 0.114}},
		"RGB 16":           {16, 2, []byte{0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255}, nil, []float64{0.299 / 65535, 0.114}},
		"RGB, tRNS":        {8, 2, []byte{255, 0, 0, 0, 255, 0}, [][]byte{chunk("tRNS", []byte{0, 255, 0, 0, 0, 0})}, []float64{0, 0.587}},
		"RGBA":             {8, 6, []byte{255, 0, 0, 51, 255, 255, 255, 0}, nil, []float64{0.299 * 0.2, 0}},
		"RGBA 16":          {16, 6, []byte{0, 0, 255, 255, 0, 0, 0, 3}, nil, []float64{0.587 * 3 / 65535}},
		"palette":          {2, 3, []byte{0b1001_0000}, [][]byte{palette}, []float64{0.114, 1, 0.299}},
		"palette and tRNS": {8, 3, []byte{0, 1, 2}, [][]byte{palette, chunk("tRNS", []byte{51, 0})}, []float64{0.299 * 0.2, 0, 0.114}},
	} {
		t.Run(name, func(t *testing.T) {
			content := rawPNG(uint32(len(c.want)), 1, c.depth, c.colour, 0, append([]byte{0}, c.row...), c.chunks...)
			wantImage(t, content, 1e-15, c.want)
		})
	}
}

func TestInterlacedPNG(t *testing.T) {
	passes := []byte{0, 0, 0, 102, 0, 51, 0, 153, 204, 255}
	wantImage(t, rawPNG(3, 2, 8, 0, 1, passes), 0, []float64{0.6, 0.8, 1}, []float64{0, 0.2, 0.4})
}

func TestJPEGColours(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 1, 1))
	img.Set(0, 0, color.RGBA{R: 255, A: 255})
	wantImage(t, encodeJPEG(t, img), 1./255, []float64{0.299})
	// Cameras put a thumbnail, with markers of its own, before the picture, and a video after it.
	wantImage(t, append(withSegment(encodeJPEG(t, img), app1, samples(t)["JPEG"]), "video"...), 1./255, []float64{0.299})

	// The standard encoder writes no CMYK.
	ink := image.NewCMYK(img.Rect)
	ink.Set(0, 0, color.CMYK{M: 255, Y: 255, K: 204})
	if got := brightness(ink)(0, 0); fmt.Sprintf("%.12f", got) != "0.059800000000" {
		t.Errorf("dark red in CMYK is %v, want 0.299 × 0.2", got)
	}
}

func TestOrientations(t *testing.T) {
	stored := &image.Gray{Pix: []byte{0, 51, 102, 153, 204, 255}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)}
	colour := image.NewRGBA(stored.Rect)
	draw.Draw(colour, colour.Rect, stored, image.Point{}, draw.Src)
	const a, b, c, d, e, f = 0, 0.2, 0.4, 0.6, 0.8, 1
	// The rows as a viewer shows them, from the top. 0 and 9 are no orientations.
	for tag, shown := range [][][]float64{
		0: {{a, b, c}, {d, e, f}},
		1: {{a, b, c}, {d, e, f}},
		2: {{c, b, a}, {f, e, d}},
		3: {{f, e, d}, {c, b, a}},
		4: {{d, e, f}, {a, b, c}},
		5: {{a, d}, {b, e}, {c, f}},
		6: {{d, a}, {e, b}, {f, c}},
		7: {{f, c}, {e, b}, {d, a}},
		8: {{c, f}, {b, e}, {a, d}},
		9: {{a, b, c}, {d, e, f}},
	} {
		slices.Reverse(shown)
		t.Run(fmt.Sprint(tag), func(t *testing.T) {
			for littleEndian, img := range map[bool]image.Image{false: stored, true: colour} {
				data := exif(uint16(tag), littleEndian)
				wantImage(t, withChunk(encodePNG(t, img), "eXIf", data), 0, shown...)
				wantImage(t, withSegment(encodeJPEG(t, img), app1, append([]byte(exifPrefix), data...)), 2./255, shown...)
			}
		})
	}
}

func TestBrokenEXIFLeavesThePictureAsStored(t *testing.T) {
	whole := exif(6, false)
	for n := range len(whole) - 4 {
		if got := exifOrientation(whole[:n]); got != (orientation{}) {
			t.Errorf("%d bytes give %+v", n, got)
		}
	}
}
