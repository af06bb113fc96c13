package raster

import (
	"image"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

func leaveMemory(t *testing.T, bytes int64) {
	t.Helper()
	runtime.GC()
	runtime.GC() // the second empties the pools
	limit := heapBytes() + bytes
	before := memoryLimit
	memoryLimit = func() (int64, error) { return limit, nil }
	t.Cleanup(func() { memoryLimit = before })
}

func TestWhatWouldNotFitIsRefusedBeforeItIsAllocated(t *testing.T) {
	const side = 1000
	arrayContent := append(array("<f8", "1000, 1000", nil), make([]byte, 8*side*side)...)
	contents := [][]byte{
		arrayContent,
		rawPNG(side, side, 8, 0, 0, make([]byte, side*(side+1))),
		encodeJPEG(t, image.NewGray(image.Rect(0, 0, side, side))),
	}
	path := writeFile(t, arrayContent)
	leaveMemory(t, 6<<20)
	for _, content := range contents {
		wantLittleMemory(t, func() {
			_, err := Decode(content)
			wantError(t, err, "of memory, and this process has")
		})
	}
	wantLittleMemory(t, func() {
		_, err := ReadFile(path)
		wantError(t, err, "it needs 7.6 MiB of memory")
		if s, err := Summarise(arrayContent); err != nil || s.Width != side {
			t.Errorf("the summary of the array is %v, with error %v", s, err)
		}
	})
	leaveMemory(t, 12<<20)
	for _, content := range contents {
		if _, err := Decode(content); err != nil {
			t.Error(err)
		}
	}
	runtime.KeepAlive(contents)
}

func TestSummariesAgreeWithTheValues(t *testing.T) {
	for name, content := range samples(t) {
		img, err := Decode(content)
		if err != nil {
			t.Fatal(err)
		}
		want := Summary{Width: img.Width, Height: img.Height, Least: slices.Min(img.Values), Most: slices.Max(img.Values)}
		for _, v := range img.Values {
			want.Mean += v / float64(len(img.Values))
		}
		want.Thumbnail = img // which is small enough to be its own
		if got, err := Summarise(content); !reflect.DeepEqual(got, want) || err != nil {
			t.Errorf("%s: got %v and error %v, want %v", name, got, err, want)
		}
	}
}
