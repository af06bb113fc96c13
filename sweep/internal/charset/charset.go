// Package charset converts a text file to UTF-8 from the encodings in which editors save it.
package charset

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode converts a file to UTF-8 without a byte-order mark.
func Decode(data []byte) string {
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
			r = charmap.Windows1252.DecodeByte(data[0])
			size = 1
			if unicode.IsControl(r) {
				r = utf8.RuneError
			}
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

// DependsOnCodePage reports whether a part of the decoded text depends on decode's guess at a code page.
func DependsOnCodePage(part, text string, data []byte) bool {
	return wideEncoding(data) == nil && strings.Contains(text, part) && !bytes.Contains(data, []byte(part))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zero bytes of a
// first character in ASCII.
func wideEncoding(b []byte) encoding.Encoding {
	const utf32Bytes = 4
	switch {
	case len(b) < utf32Bytes:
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
