package export

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	exportManifest, plotsManifest = ".masweep-export", ".masweep-plots"

	// staging holds the files until all are complete.
	staging = ".masweep-partial"

	bufferBytes = 1 << 20
)

// ErrOccupied means that the folder cannot take the export without harm to something else.
var ErrOccupied = errors.New("choose another folder")

type file struct {
	name  string
	write func(io.Writer) error
}

// folder is where one kind of output goes.
type folder struct {
	dir string
	// manifest lists the output's files as sha256sum does. A file is removed only if it still
	// matches its line.
	manifest string
	// onConflict deals with any other file that has the name of a new one. If it is nil, the output is refused.
	onConflict func(path string) error
}

// replace puts files in the folder in place of its last output. Wherever it is stopped, the
// files under final names are whole, of one output, and in the manifest.
func (to folder) replace(ctx context.Context, files []file) error {
	unlock, err := lockFolder(to.dir)
	if err != nil {
		return err
	}
	defer unlock()
	dir, err := filepath.EvalSymlinks(to.dir) // or Join would shorten link/.. to another folder
	if err != nil {
		return err
	}
	own, err := ownFiles(ctx, dir, to.manifest)
	if err != nil {
		return err
	}
	for _, f := range files {
		path := filepath.Join(dir, f.name)
		if _, err := os.Lstat(path); err != nil || own[f.name] {
			continue
		}
		if to.onConflict == nil {
			return fmt.Errorf("%s is not from an export, or has been changed since; move it, or %w", path, ErrOccupied)
		}
		if err := to.onConflict(path); err != nil {
			return err
		}
	}

	stage := filepath.Join(dir, staging)
	defer os.RemoveAll(stage)
	if err := writeAll(ctx, stage, to.manifest, files); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	for name := range own {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	for _, f := range append([]file{{name: to.manifest}}, files...) {
		if err := os.Rename(filepath.Join(stage, f.name), filepath.Join(dir, f.name)); err != nil {
			return err
		}
	}
	return nil
}

// lockFolder makes the folder and keeps other exports out of it, where the file system has locks.
func lockFolder(dir string) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o777); errors.Is(err, unix.ENOTDIR) {
		return nil, fmt.Errorf("%s is a file, or lies within one; %w", dir, ErrOccupied)
	} else if err != nil {
		return nil, err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		folder.Close()
		return nil, fmt.Errorf("another command is writing into %s; wait, or %w", dir, ErrOccupied)
	}
	return func() { folder.Close() }, nil
}

// ownFiles returns the names of the files in dir that are as the last output left them.
func ownFiles(ctx context.Context, dir, manifest string) (map[string]bool, error) {
	text, err := os.ReadFile(filepath.Join(dir, manifest))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	own := map[string]bool{}
	for line := range strings.Lines(string(text)) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sum, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		if name == filepath.Base(name) && hasChecksum(filepath.Join(dir, name), sum) {
			own[name] = true
		}
	}
	return own, nil
}

func hasChecksum(path, sum string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == sum
}

// writeAll fills a fresh folder with the files and their manifest.
func writeAll(ctx context.Context, dir, manifest string, files []file) error {
	if err := cmp.Or(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return err
	}
	var sums []byte
	buffer := bufio.NewWriterSize(nil, bufferBytes)
	for _, f := range files {
		out, err := os.Create(filepath.Join(dir, f.name))
		if err != nil {
			return err
		}
		hash := sha256.New()
		buffer.Reset(io.MultiWriter(out, hash))
		if err := cmp.Or(f.write(buffer), buffer.Flush(), out.Close(), ctx.Err()); err != nil {
			return fmt.Errorf("write %s: %w", f.name, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", hash.Sum(nil), f.name)
	}
	return os.WriteFile(filepath.Join(dir, manifest), sums, 0o666)
}
