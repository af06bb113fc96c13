package raster

import (
	"bytes"
	"errors"
	"image"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// wantImage checks Decode against rows given from the lowest y.
func wantImage(t *testing.T, content []byte, tolerance float64, rows ...[]float64) {
	t.Helper()
	img, err := Decode(content)
	if err != nil {
		t.Fatal(err)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
	if img.Width != len(rows[0]) || img.Height != len(rows) || !slices.EqualFunc(img.Values, slices.Concat(rows...), near) {
		t.Errorf("got %v, want %v", *img, rows)
	}
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func writeFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// wantLittleMemory counts the whole process's allocations, so no test of this package is parallel.
func wantLittleMemory(t *testing.T, f func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 2<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func samples(t *testing.T) map[string][]byte {
	t.Helper()
	img := image.NewGray(image.Rect(0, 0, 9, 5))
	for i := range img.Pix {
		img.Pix[i] = byte(37 * i)
	}
	return map[string][]byte{
		"PNG":  withChunk(encodePNG(t, img), "eXIf", exif(6, false)),
		"JPEG": withSegment(encodeJPEG(t, img), app1, append([]byte(exifPrefix), exif(6, true)...)),
		"npy":  array("|u1", "5, 9", img.Pix),
	}
}

func TestReadFileReturnsTheContent(t *testing.T) {
	for name, content := range samples(t) {
		if got, err := ReadFile(writeFile(t, content)); err != nil || !bytes.Equal(got, content) {
			t.Errorf("%s: got %d of %d bytes, %v", name, len(got), len(content), err)
		}
	}
}

func TestReadFileSaysWhatIsWrong(t *testing.T) {
	dir := t.TempDir()
	missing := filepath.Join(dir, "cat.png")
	_, err := ReadFile(missing)
	wantError(t, err, missing+": file does not exist")
	if !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v is not fs.ErrNotExist", err)
	}
	_, err = ReadFile(dir)
	wantError(t, err, "folder")
	_, err = ReadFile(os.DevNull)
	wantError(t, err, "not a regular file")
	for content, words := range map[string]string{
		"":                                   "empty",
		"1,2\n3,4\n":                         "not that of a PNG, JPEG or .npy",
		"GIF89a\x01\x00":                     "GIF",
		"II*\x00\x08":                        "TIFF",
		"MM\x00*\x00":                        "TIFF",
		"BM\xf6\x01\x00\x00\x00\x00\x00\x00": "BMP",
		"RIFF\xc3\xa9\x00\x00WEBP":           "WebP",
		"\x00\x00\x00\x18ftypheic":           "HEIC",
		"PK\x03\x04":                         ".npz",
		"\x89PNG\n\x1a\n" + strings.Repeat("\x00", 40): "PNG file is damaged",
	} {
		_, err := ReadFile(writeFile(t, []byte(content)))
		wantError(t, err, words)
	}
}

func TestLargeFilesAreRefusedUnread(t *testing.T) {
	for size, words := range map[int64]string{maxBytes + 1: "limit is 900 MB", 8192 * 8192 * 8: "cut short"} {
		path := writeFile(t, array("<f8", "8192, 8192", nil))
		if err := os.Truncate(path, size); err != nil {
			t.Fatal(err)
		}
		wantLittleMemory(t, func() {
			_, err := ReadFile(path)
			wantError(t, err, words)
		})
	}
}

func TestAHeaderAloneAllocatesNoImage(t *testing.T) {
	jpegOf := func(side int) []byte {
		content := encodeJPEG(t, image.NewGray(image.Rect(0, 0, 8, 8)))
		copy(content[bytes.Index(content, []byte{0xff, 0xc0})+5:], []byte{byte(side >> 8), byte(side), byte(side >> 8), byte(side)})
		return content
	}
	for _, c := range []struct {
		content []byte
		words   string
	}{
		{rawPNG(8192, 8192, 16, 6, 0, make([]byte, 1<<20)), "cut short"},
		{rawPNG(8192, 8192, 16, 6, 1, make([]byte, 1<<20)), "cut short"},
		{rawPNG(maxPixels, 1, 16, 6, 0, make([]byte, 10)), "cut short"},
		{rawPNG(10001, 10000, 8, 0, 0, nil), "10001 × 10000, and the limit is 100 million pixels"},
		{rawPNG(math.MaxInt32, math.MaxInt32, 8, 0, 0, nil), "limit"},
		{jpegOf(8192), "too little data"},
		{jpegOf(65535), "limit"},
		{array("<f8", "10000, 10000", nil), "cut short"},
		{array("<f8", "4294967296, 4294967296", nil), "limit"},
		{[]byte(npyMagic + "\x02\x00\xff\xff\xff\xff{"), "cut short"},
	} {
		wantLittleMemory(t, func() {
			_, err := Decode(c.content)
			wantError(t, err, c.words)
		})
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for name, content := range samples(t) {
		for n := range content {
			if _, err := Decode(content[:n]); err == nil {
				t.Errorf("%s: read with %d of %d bytes", name, n, len(content))
			}
		}
	}
}

func TestChangedBytesGiveAnErrorOrAWholeImage(t *testing.T) {
	for name, original := range samples(t) {
		random := rand.New(rand.NewPCG(1, 2))
		for i := range original {
			content := slices.Clone(original)
			content[i] ^= byte(1 + random.IntN(255))
			img, err := Decode(content)
			if err == nil && (name == "PNG" || len(img.Values) != img.Width*img.Height) {
				t.Errorf("%s: read with byte %d changed, as %v", name, i, *img)
			}
		}
	}
}
