package survey

import "testing"

func TestASampleKeepsToItsFamiliesAndDimension(t *testing.T) {
	const seeds = 30
	found := 0
	for _, dim := range []int{2, 3} {
		for _, c := range (Sample{Count: seeds, Families: []string{"crease", "skewed"}, Dim: dim}).cases(Families...) {
			found++
			if c.Dim != dim || c.Family.Name != "crease" && c.Family.Name != "skewed" {
				t.Errorf("in %d-D: got %v", dim, c)
			}
		}
	}
	if found != 2*seeds {
		t.Errorf("got %d cases", found)
	}
}

func TestASampleThatCannotBeDrawnIsRefused(t *testing.T) {
	for _, s := range []Sample{{}, {Count: 1, Dim: 1}, {Count: 1, Families: []string{"creese"}}} {
		if s.Validate() == nil {
			t.Errorf("%+v passes", s)
		}
	}
	if err := (Sample{Count: 1, Dim: 3, Families: []string{"crease", "smooth transport", levelSides}}).Validate(); err != nil {
		t.Error(err)
	}
}
