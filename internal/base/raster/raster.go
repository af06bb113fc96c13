// Package raster reads a PNG, JPEG or NumPy file as a rectangle of numbers. The format is
// told by the content and never by the file's name. docs/data-files.md states how values are read.
package raster

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/masweep/masweep/solver"
)

// The limits on one file. maxBytes admits maxPixels doubles, and stays below the 10⁹ bytes that
// SQLite stores in one row.
const (
	maxPixels = 100_000_000
	maxBytes  = 900_000_000
)

// A decoder is a file whose header has been read.
type decoder interface {
	// size is that of the upright image.
	size() (width, height int)
	// verify finds what damage it can without holding the file or its pixels in memory.
	verify() error
	// decode returns the values row after row, from the lowest y. The file has passed verify.
	// It refuses what would not fit in memory.
	decode() ([]float64, error)
}

// ReadFile returns the content of a PNG, JPEG or .npy file. A file of another kind, one that is
// cut short and one past the limits are refused before they are loaded. Errors start with the path.
func ReadFile(path string) ([]byte, error) {
	content, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, fs.ErrNotExist)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return content, nil
}

func readFile(path string) ([]byte, error) {
	// Opening a named pipe would wait for a writer, so the kind of file is checked first.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder; name a PNG, JPEG or .npy file")
	case !info.Mode().IsRegular():
		return nil, errors.New("this is not a regular file; name a PNG, JPEG or .npy file")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	d, err := readHeader(io.NewSectionReader(f, 0, info.Size()))
	if err != nil {
		return nil, err
	}
	if err := d.verify(); err != nil {
		return nil, err
	}
	if err := CheckMemory(info.Size()); err != nil {
		return nil, err
	}
	content := make([]byte, info.Size())
	_, err = io.ReadFull(f, content)
	return content, err
}

// Decode returns the values in a file's content, all of them finite. A picture is turned upright
// and gives its brightness from 0 to 1. An array gives its own numbers, with row 0 at the lowest y.
func Decode(content []byte) (*solver.Image, error) {
	d, err := open(content)
	if err != nil {
		return nil, err
	}
	values, err := d.decode()
	if err != nil {
		return nil, err
	}
	width, height := d.size()
	return &solver.Image{Width: width, Height: height, Values: values}, nil
}

// open returns the decoder of content that has passed verify.
func open(content []byte) (decoder, error) {
	d, err := readHeader(section(content))
	if err != nil {
		return nil, err
	}
	return d, d.verify()
}

func section(content []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
}

// from returns a reader of its own for the file from offset on.
func from(file *io.SectionReader, offset int64) *io.SectionReader {
	return io.NewSectionReader(file, offset, max(file.Size()-offset, 0))
}

// readHeader tells the format and applies the limits.
func readHeader(file *io.SectionReader) (decoder, error) {
	if file.Size() == 0 {
		return nil, errors.New("the file is empty")
	}
	if file.Size() > maxBytes {
		return nil, fmt.Errorf("the file has %d bytes, and the limit is %d MB; scale the image down", file.Size(), maxBytes/1_000_000)
	}
	const startBytes = 64 // enough to tell every format
	start, err := io.ReadAll(io.NewSectionReader(file, 0, startBytes))
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(start, []byte(pngMagic[:4])):
		return readPNGHeader(file)
	case bytes.HasPrefix(start, []byte(jpegMagic)):
		return readJPEGHeader(file)
	case bytes.HasPrefix(start, []byte(npyMagic)):
		return readNPYHeader(file)
	}
	for _, other := range otherFormats {
		if other.start.Match(start) {
			return nil, fmt.Errorf("this is %s, not a PNG, JPEG or .npy file; %s", other.name, other.advice)
		}
	}
	return nil, errors.New("the content is not that of a PNG, JPEG or .npy file")
}

// otherFormats are those that users are likely to try, named so that the refusal can say what to do.
var otherFormats = []struct {
	start        *regexp.Regexp
	name, advice string
}{
	{regexp.MustCompile(`^GIF8[79]a`), "a GIF image", "save it as PNG"},
	{regexp.MustCompile(`^(II[*+]\x00|MM\x00[*+])`), "a TIFF image", "save it as PNG"},
	{regexp.MustCompile(`(?s)^BM.{1,4}\x00{4}`), "a BMP image", "save it as PNG"},
	{regexp.MustCompile(`(?s)^RIFF.{1,4}WEBP`), "a WebP image", "save it as PNG"},
	{regexp.MustCompile(`(?s)^.{4}ftyp(hei|mif|avif)`), "a HEIC or AVIF image", "save it as PNG"},
	{regexp.MustCompile(`^%PDF`), "a PDF document", "save it as PNG"},
	{regexp.MustCompile(`^PK\x03\x04`), "a zip or .npz archive", "save the one array with numpy.save"},
	{regexp.MustCompile(`^version https://git-lfs`), "a Git LFS pointer", "fetch the file with git lfs pull"},
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 {
		return fmt.Errorf("the image is %d × %d, so it has no pixels", width, height)
	}
	if width > maxPixels/height {
		return fmt.Errorf("the image is %d × %d, and the limit is %d million pixels; scale it down", width, height, maxPixels/1_000_000)
	}
	return nil
}

// damaged words a decoder's error for the user.
func damaged(format string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s file is damaged: it is cut short", format)
	}
	return fmt.Errorf("the %s file is damaged: %w", format, err)
}
