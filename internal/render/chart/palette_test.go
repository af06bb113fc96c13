package chart

import "testing"

func TestViridisHasItsEndsAndNoJump(t *testing.T) {
	if viridis(0) != rgb(0x440154) || viridis(0.5) != rgb(0x21918c) || viridis(1) != rgb(0xfde725) {
		t.Errorf("got %v, %v and %v", viridis(0), viridis(0.5), viridis(1))
	}
	for i, next := range viridisTable[1:] {
		for shift := 0; shift < 24; shift += 8 {
			if step := int(next>>shift&0xff) - int(viridisTable[i]>>shift&0xff); max(step, -step) > 3 {
				t.Errorf("a channel jumps by %d after colour %d", step, i)
			}
		}
	}
}
