package bus

import (
	"encoding/json"
	"math"
	"testing"
)

func TestBeaconKeepsItsJSONForm(t *testing.T) {
	const want = `{"Space":"s","Epoch":"e","Streams":1,"Pool":"p","Dialect":"d","Version":"v","Beat":2,"Waiting":true}`
	got := encodeJSON(Beacon{Namespace: "s", Epoch: "e", Streams: 1, Pool: "p", ProtocolVersion: "d", Version: "v", Beat: 2, Waiting: true})
	if string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestHeartbeatCarriesAnyUpdateNorm(t *testing.T) {
	for _, norm := range []float64{0, 1.0 / 3, 5e-324, math.Inf(1), math.NaN()} {
		var h Heartbeat
		if err := json.Unmarshal(encodeJSON(Heartbeat{Holdings: []Holding{{Solve: SolveProgress{UpdateNorm: Float(norm)}}}}), &h); err != nil {
			t.Fatal(err)
		}
		if got := float64(h.Holdings[0].Solve.UpdateNorm); math.Float64bits(got) != math.Float64bits(norm) {
			t.Errorf("%v arrives as %v", norm, got)
		}
	}
}
