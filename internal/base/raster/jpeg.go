package raster

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"image/jpeg"
	"io"
)

const jpegMagic = "\xff\xd8\xff"

// markerStart is the first byte of every marker. It may be repeated as padding.
const markerStart = 0xff

// The second bytes of the markers that matter here.
const (
	progressiveFrame = 0xc2
	firstRestart     = 0xd0
	startOfImage     = 0xd8
	endOfImage       = 0xd9
	startOfScan      = 0xda
	app1             = 0xe1
)

type jpegFile struct {
	picture
	channels    int64
	progressive bool // verify finds it
}

func readJPEGHeader(file *io.SectionReader) (decoder, error) {
	config, err := jpeg.DecodeConfig(from(file, 0))
	if err != nil {
		return nil, jpegError(err)
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	p := &jpegFile{picture: picture{file: file, width: config.Width, height: config.Height}, channels: 4}
	switch config.ColorModel {
	case color.GrayModel:
		p.channels = 1
	case color.YCbCrModel:
		p.channels = 3
	}
	// Damage on the way to the EXIF data is left for verify to report.
	for segments := p.segments(); segments.next() == nil && segments.marker != startOfScan; {
		if segments.marker == app1 && bytes.HasPrefix(segments.data, []byte(exifPrefix)) {
			p.orientation = exifOrientation(segments.data)
			break
		}
	}
	return p, nil
}

// verify checks that the file reaches its end marker, and that it is long enough for its size:
// the decoder allocates the whole picture on the header's word. JPEG has no checksum.
func (p *jpegFile) verify() error {
	segments := p.segments()
	for segments.marker != endOfImage {
		if err := segments.next(); err != nil {
			return damaged("JPEG", err)
		}
		if segments.marker == progressiveFrame {
			p.progressive = true
		}
	}
	// Each block of 8 × 8 pixels takes at least one bit.
	const blockPixels = 8 * 8
	bits := 8 * segments.coded
	if bits < p.width*p.height/blockPixels {
		return damaged("JPEG", fmt.Errorf("it holds too little data for %d × %d pixels", p.width, p.height))
	}
	return nil
}

// memory returns the most bytes that decoding takes. Subsampled colours take less.
func (p *jpegFile) memory() int64 {
	const coefficientBytes = 4
	perPixel := valueBytes + p.channels
	if p.channels == 4 { // RGB and CMYK are converted into a second picture
		perPixel += p.channels
	}
	if p.progressive {
		perPixel += coefficientBytes * p.channels
	}
	return perPixel * int64(p.width*p.height)
}

func (p *jpegFile) decode() ([]float64, error) {
	if err := CheckMemory(p.memory()); err != nil {
		return nil, err
	}
	img, err := jpeg.Decode(from(p.file, 0))
	if err != nil {
		return nil, jpegError(err)
	}
	return p.values(img), nil
}

func jpegError(err error) error {
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return fmt.Errorf("the JPEG file is damaged, or of a rare kind that cannot be read (%s); save it as PNG", string(feature))
	}
	return damaged("JPEG", err)
}

// A segmentReader steps through the segments of a JPEG file.
type segmentReader struct {
	r      *bufio.Reader
	marker byte
	data   []byte // valid until the next step
	coded  int    // the bytes passed between segments, which hold the pixels
}

func (p *jpegFile) segments() *segmentReader {
	// The buffer holds the longest segment that the format allows.
	return &segmentReader{r: bufio.NewReaderSize(from(p.file, 0), 1<<16)}
}

func (s *segmentReader) next() error {
	if err := s.findMarker(); err != nil || s.marker == endOfImage {
		return err
	}
	const lengthBytes = 2 // the length counts itself
	head, err := s.r.Peek(lengthBytes)
	if err != nil {
		return err
	}
	length := max(int(head[0])<<8|int(head[1]), lengthBytes)
	segment, err := s.r.Peek(length)
	if err != nil {
		return err
	}
	s.data = segment[lengthBytes:]
	_, err = s.r.Discard(length)
	return err
}

// findMarker passes coded pixels, padding and the markers that have no data.
func (s *segmentReader) findMarker() error {
	for {
		passed, err := s.r.ReadSlice(markerStart)
		s.coded += len(passed)
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		s.marker = markerStart
		for err == nil && s.marker == markerStart {
			s.marker, err = s.r.ReadByte()
		}
		inPixels := s.marker == 0 // coded pixels escape markerStart with a zero
		hasNoData := firstRestart <= s.marker && s.marker <= startOfImage
		if err != nil || !inPixels && !hasNoData {
			return err
		}
	}
}
