package raster

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image/png"
	"io"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

// PNG's colour types.
const (
	greyColourType      = 0
	rgbColourType       = 2
	paletteColourType   = 3
	greyAlphaColourType = 4
	rgbaColourType      = 6
)

// A chunk is its length, its kind, its data and a checksum.
const (
	chunkHeadBytes = 4 + 4
	checksumBytes  = 4
)

const (
	maxExifBytes   = 1 << 20
	pngBufferBytes = 32 << 10
)

type pngFile struct {
	picture
	bitsPerPixel int64
	interlaced   bool
	sixteenBits  bool
	oneChannel   bool // as decoded: a palette, or grey with no transparent level
}

func readPNGHeader(file *io.SectionReader) (decoder, error) {
	var h struct {
		Magic                                         [8]byte
		Length                                        uint32
		Kind                                          [4]byte
		Width, Height                                 uint32
		Depth, Colour, Compression, Filter, Interlace uint8
	}
	if err := binary.Read(from(file, 0), binary.BigEndian, &h); err != nil {
		return nil, damaged("PNG", err)
	}
	if string(h.Magic[:]) != pngMagic || string(h.Kind[:]) != "IHDR" {
		return nil, damaged("PNG", errors.New("it does not start with a PNG header"))
	}
	if err := checkSize(int(h.Width), int(h.Height)); err != nil {
		return nil, err
	}
	if _, err := png.DecodeConfig(from(file, 0)); err != nil {
		return nil, damaged("PNG", err)
	}
	channels := [...]int64{greyColourType: 1, rgbColourType: 3, paletteColourType: 1, greyAlphaColourType: 2, rgbaColourType: 4}[h.Colour]
	p := &pngFile{
		picture:      picture{file: file, width: int(h.Width), height: int(h.Height)},
		bitsPerPixel: channels * int64(h.Depth),
		interlaced:   h.Interlace != 0,
		sixteenBits:  h.Depth == 16,
		oneChannel:   channels == 1,
	}
	// The EXIF data may follow the pixels. Damage on the way to it is left for verify to report.
	oriented := false
	for chunks := p.chunks(); chunks.next() == nil; {
		if chunks.kind == "tRNS" && h.Colour == greyColourType {
			p.oneChannel = false
		}
		if chunks.kind == "eXIf" && !oriented {
			exif, _ := io.ReadAll(io.LimitReader(chunks.data, maxExifBytes))
			p.orientation = exifOrientation(exif)
			oriented = true
		}
	}
	return p, nil
}

// verify checks every chunk's checksum.
func (p *pngFile) verify() error {
	buffer := make([]byte, pngBufferBytes)
	for chunks := p.chunks(); chunks.kind != "IEND"; {
		if err := chunks.next(); err != nil {
			return damaged("PNG", err)
		}
		sum := crc32.NewIEEE()
		sum.Write([]byte(chunks.kind))
		if _, err := io.CopyBuffer(sum, chunks.data, buffer); err != nil {
			return err
		}
		if _, err := p.file.ReadAt(buffer[:checksumBytes], chunks.end-checksumBytes); err != nil {
			return damaged("PNG", err)
		}
		if binary.BigEndian.Uint32(buffer) != sum.Sum32() {
			return damaged("PNG", fmt.Errorf("its %q chunk has a wrong checksum", chunks.kind))
		}
	}
	return nil
}

func (p *pngFile) decode() ([]float64, error) {
	if err := p.checkRows(); err != nil {
		return nil, damaged("PNG", err)
	}
	if err := CheckMemory(p.memory()); err != nil {
		return nil, err
	}
	img, err := png.Decode(from(p.file, 0))
	if err != nil {
		return nil, damaged("PNG", err)
	}
	return p.values(img), nil
}

// memory returns the bytes that decoding takes.
func (p *pngFile) memory() int64 {
	perPixel := int64(1)
	if p.sixteenBits {
		perPixel = 2
	}
	if !p.oneChannel {
		perPixel *= 4
	}
	if p.interlaced { // the passes are decoded into pictures of their own
		perPixel *= 2
	}
	twoRows := 2 * int64(p.width) * p.bitsPerPixel / 8
	return (perPixel+valueBytes)*int64(p.width*p.height) + twoRows
}

// checkRows inflates the pixels without keeping them. The decoder allocates the whole picture on
// the header's word, so it is given only a file that holds every row.
func (p *pngFile) checkRows() error {
	const lastFilter = 4
	inflated, err := zlib.NewReader(p.chunks())
	if err != nil {
		return err
	}
	rows := bufio.NewReaderSize(inflated, pngBufferBytes)
	type pass struct{ x, y, dx, dy int }
	passes := []pass{{0, 0, 1, 1}}
	if p.interlaced { // the seven passes of Adam7
		passes = []pass{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}
	}
	for _, s := range passes {
		pixels := int64((p.width - s.x + s.dx - 1) / s.dx)
		for y := s.y; y < p.height && pixels > 0; y += s.dy {
			filter, err := rows.ReadByte()
			if err != nil {
				return err
			}
			if filter > lastFilter {
				return errors.New("a row has an unknown filter")
			}
			if _, err := rows.Discard(int((pixels*p.bitsPerPixel + 7) / 8)); err != nil {
				return err
			}
		}
	}
	_, err = rows.ReadByte()
	if err == nil {
		return errors.New("it holds more pixels than its header says")
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// A chunkReader steps through the chunks of a PNG file.
type chunkReader struct {
	file *io.SectionReader
	kind string
	data *io.SectionReader
	end  int64 // the offset after the chunk's checksum
}

func (p *pngFile) chunks() *chunkReader {
	return &chunkReader{file: p.file, end: int64(len(pngMagic))}
}

// next moves to the next chunk. It returns io.EOF after the last one, whatever follows in the file.
func (c *chunkReader) next() error {
	if c.kind == "IEND" {
		return io.EOF
	}
	var head [chunkHeadBytes]byte
	if _, err := c.file.ReadAt(head[:], c.end); err != nil {
		return err
	}
	length := int64(binary.BigEndian.Uint32(head[:]))
	c.kind = string(head[4:])
	c.data = io.NewSectionReader(c.file, c.end+chunkHeadBytes, length)
	c.end += chunkHeadBytes + length + checksumBytes
	if c.end > c.file.Size() {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// Read reads the compressed pixels, which are the data of all IDAT chunks joined together.
func (c *chunkReader) Read(b []byte) (int, error) {
	for {
		if c.kind == "IDAT" {
			if n, err := c.data.Read(b); n > 0 || !errors.Is(err, io.EOF) {
				return n, err
			}
		}
		if err := c.next(); err != nil {
			return 0, err
		}
	}
}
