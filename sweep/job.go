package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"

	"github.com/masweep/masweep/solver"
)

// Job is one measurement of a configuration.
type Job struct {
	Config    Config
	Repeat    int  // from 1
	Exclusive bool // runs alone on its worker
}

// idBytes is how much of the hash an id keeps.
const idBytes = 10

// ID names the job by its content. It is the first 20 hex digits of the SHA-256 of the
// configuration's string, Repeat, Exclusive and [solver.Revision], joined by spaces.
func (j Job) ID() string {
	b := append(make([]byte, 0, usualConfigBytes), j.Config.text...)
	b = strconv.AppendInt(append(b, ' '), int64(j.Repeat), 10)
	b = strconv.AppendBool(append(b, ' '), j.Exclusive)
	b = strconv.AppendInt(append(b, ' '), solver.Revision, 10)
	sum := sha256.Sum256(b)
	return string(hex.AppendEncode(b[:0], sum[:idBytes]))
}
