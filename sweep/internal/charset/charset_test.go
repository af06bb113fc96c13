package charset

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const text = "name: é\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8 with a mark": utf16.UTF8BOM,
		"UTF-16LE":          utf16.UTF16(utf16.LittleEndian, utf16.UseBOM),
		"UTF-16BE":          utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		"Windows-1252":      charmap.Windows1252,
	} {
		data, err := e.NewEncoder().Bytes([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := Decode(data); got != text {
			t.Errorf("%s gives %q", name, got)
		}
		if guessed := DependsOnCodePage("é", text, data); guessed != (name == "Windows-1252") {
			t.Errorf("%s: a guessed code page is %t", name, guessed)
		}
	}
}
