package sweep

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const maxFileSize = 16 << 20

// ReadFile reads a sweep file, which may be a pipe. It refuses one over 16 MiB without
// reading the rest. Its errors are of type [*Error].
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, readError(path, err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return nil, readError(path, err)
	}
	if len(data) > maxFileSize {
		return nil, tooLarge(path)
	}
	return data, nil
}

func readError(path string, err error) *Error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return errorAt(location{source: path}, "cannot read the sweep file: %v", err)
}

func tooLarge(path string) *Error {
	return errorAt(location{source: path}, "the file is over the limit of %d MiB; ranges say the same in less", maxFileSize>>20)
}

// decode converts a file to UTF-8 without a byte-order mark.
func decode(data []byte) string {
	if wide := wideEncoding(data); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	if utf8.Valid(data) {
		return string(data)
	}
	// The code page cannot be known, but any reading of a comment gives the same jobs.
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if data[0] >= utf8.RuneSelf && (size == 1 || !unicode.IsGraphic(r)) {
			if r, size = charmap.Windows1252.DecodeByte(data[0]), 1; unicode.IsControl(r) {
				r = utf8.RuneError
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

// dependsOnCodePage reports whether a part of the decoded text depends on decode's guess at a code page.
func dependsOnCodePage(part, text string, data []byte) bool {
	return wideEncoding(data) == nil && strings.Contains(text, part) && !bytes.Contains(data, []byte(part))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zero bytes of a
// first character in ASCII.
func wideEncoding(b []byte) encoding.Encoding {
	switch {
	case len(b) < 4:
		return nil
	case b[0] == 0 && b[1] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case b[2] == 0 && b[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case b[0] == 0, b[0] == 0xfe && b[1] == 0xff:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	case b[1] == 0, b[0] == 0xff && b[1] == 0xfe:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	}
	return nil
}
