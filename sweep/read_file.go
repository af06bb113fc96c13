package sweep

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/masweep/masweep/sweep/internal/diagnostic"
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
	return errorAt(diagnostic.Location{Source: path}, "cannot read the sweep file: %v", err)
}

func tooLarge(path string) *Error {
	return errorAt(diagnostic.Location{Source: path}, "the file is over the limit of %d MiB; ranges say the same in less", maxFileSize>>20)
}
