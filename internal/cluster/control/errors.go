package control

import (
	"errors"

	"github.com/masweep/masweep/store"
	"github.com/masweep/masweep/sweep"
)

// ErrGone means that no coordinator took the command: there is none, or it is stopping.
var ErrGone = errors.New("no coordinator is running on this database")

// IsInput reports whether the user's input caused an error.
func IsInput(err error) bool {
	var mistake *sweep.Error
	return errors.Is(err, store.ErrInput) || errors.As(err, &mistake)
}

// InputError is bad input, as judged here or by a coordinator in another process.
type InputError string

func (e InputError) Error() string { return string(e) }

// Is makes it count as [store.ErrInput].
func (InputError) Is(target error) bool { return target == store.ErrInput }
