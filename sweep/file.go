package sweep

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"

	"github.com/masweep/masweep/solver"
)

// File is a data file that a sweep names: a picture or an array.
type File struct {
	Hash    string // the SHA-256 of Content, in hex
	Content []byte
}

func hashOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// Files lists the sweep's data files, each content once, in the order of their hashes.
func (s *Sweep) Files() []File {
	files := slices.SortedFunc(maps.Values(s.files), func(a, b File) int { return cmp.Compare(a.Hash, b.Hash) })
	return slices.CompactFunc(files, func(a, b File) bool { return a.Hash == b.Hash })
}

// FilesByPath returns the [Options.Files] with which the sweep can be parsed again where its data
// files are not. It is never nil.
func (s *Sweep) FilesByPath() map[string]File {
	files := map[string]File{}
	maps.Copy(files, s.files)
	return files
}

// Files lists the distinct hashes of the data files that the job needs.
func (c Config) Files() (hashes []string) {
	for _, file := range c.point.user.distinctFiles() {
		hashes = append(hashes, file.Hash)
	}
	return hashes
}

// imageFile is what a job knows of a data file without its content. All of it follows from the
// content, and its JSON form is part of the job's identity.
type imageFile struct {
	Hash   string `json:"sha256"`
	Width  int    `json:"width"`
	Height int    `json:"height"`

	// Mean is given for an f without a formula, where it sets the scale of the solution. It has two digits,
	// so that it does not depend on how a decoder rounds.
	Mean *float64 `json:"mean,omitempty"`

	thumbnail *solver.Image // nil in a job that was parsed from its canonical form
	pixels    *solver.Image // only beside a thumbnail, for a file with a formula
}

// failure adds to an error which file it is about, given its place in fileKeys.
func (f *imageFile) failure(i int, err error) error {
	return fmt.Errorf("the data file of %s (SHA-256 %.12s): %w", fileKeys[i], f.Hash, err)
}

// bytes returns the size of the decoded values.
func (f *imageFile) bytes() int64 {
	const valueBytes = 8
	return valueBytes * int64(f.Width) * int64(f.Height)
}

// uniform returns the one pixel that stands for the file in the default tol.
func (f *imageFile) uniform() (*solver.Image, error) {
	value := 1.0
	if f.Mean != nil {
		value = *f.Mean
	}
	return &solver.Image{Width: 1, Height: 1, Values: []float64{value}}, nil
}

// inForecasts returns what stands for the file in [Config.Cost]. Without a thumbnail it is a sharp
// edge, which takes the most memory.
func (f *imageFile) inForecasts() (*solver.Image, error) {
	if f.thumbnail != nil {
		return f.thumbnail, nil
	}
	const dark = 1e-9
	edge, err := f.uniform()
	edge.Width = 2
	edge.Values = []float64{dark * edge.Values[0], 2 * edge.Values[0]}
	return edge, err
}

// fileKeys are the keys of a problem that can be given as files.
var fileKeys = [...]string{"f", "source", "target"}

// The places of two of fileKeys.
const fKey, targetKey = 0, 2

const (
	// formulaSuffix follows one of fileKeys where the solver names the formula of its file.
	formulaSuffix = ": formula"

	// pixelValue is the name of a pixel's value in such a formula.
	pixelValue = "value"
)

// fileImage returns the image of the i-th of fileKeys, and fileFormula its formula.
func fileImage(f *solver.Formulas, i int) **solver.Image {
	return [...]**solver.Image{&f.FImage, &f.SourceImage, &f.TargetImage}[i]
}

func fileFormula(f *solver.Formulas, i int) *string {
	return [...]*string{&f.FImageFormula, &f.SourceImageFormula, &f.TargetImageFormula}[i]
}

// imageFiles has a problem's file, or nil, for each of fileKeys.
type imageFiles [len(fileKeys)]*imageFile

// imageSource gives the image that stands for a file: its content, or something smaller.
type imageSource func(*imageFile) (*solver.Image, error)

// setIn puts an image into the formulas for each file.
func (files imageFiles) setIn(f *solver.Formulas, imageOf imageSource) (err error) {
	for i, file := range files {
		if file == nil {
			continue
		}
		if *fileImage(f, i), err = imageOf(file); err != nil {
			return file.failure(i, err)
		}
	}
	return nil
}

func (user *userProblem) distinctFiles() (list []*imageFile) {
	if user == nil {
		return nil
	}
	for _, file := range user.files {
		if file != nil && !slices.ContainsFunc(list, func(other *imageFile) bool { return other.Hash == file.Hash }) {
			list = append(list, file)
		}
	}
	return list
}
