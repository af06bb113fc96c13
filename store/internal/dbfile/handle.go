package dbfile

import (
	"bytes"
	"encoding/binary"
	"os"
	"slices"
	"sync"
)

// handle is a descriptor of a database file, whatever its name becomes. Closing any descriptor of
// a file drops all of the process's SQLite locks on it, so each file has one handle, which is
// closed when its last user has closed its connections.
type handle struct {
	*os.File
	info    os.FileInfo
	users   int
	writing bool // a Writer of this process has the file
}

var handles struct {
	sync.Mutex
	open []*handle
}

func openHandle(path string) (*handle, error) {
	handles.Lock()
	defer handles.Unlock()
	for _, h := range handles.open {
		if isAt(h.info, path) {
			h.users++
			return h, nil
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	h := &handle{File: file, info: info, users: 1}
	handles.open = append(handles.open, h)
	return h, nil
}

func (h *handle) release() {
	handles.Lock()
	defer handles.Unlock()
	h.users--
	if h.users == 0 {
		handles.open = slices.DeleteFunc(handles.open, func(other *handle) bool { return other == h })
		h.Close()
	}
}

// setWriting claims the file for a Writer or frees it. It reports false if another Writer has it.
// Unlike the lock file, this claim cannot be removed and holds under every name.
func (h *handle) setWriting(writing bool) bool {
	handles.Lock()
	defer handles.Unlock()
	if writing && h.writing {
		return false
	}
	if !claim(h.File, writing) {
		return false
	}
	h.writing = writing
	return true
}

// location returns the file's present path, or "" if it is deleted or the system cannot tell.
func (h *handle) location() string {
	if path := pathOf(h.File); isAt(h.info, path) {
		return path
	}
	return ""
}

// The header of SQLite's file format.
const (
	headerBytes     = 100
	writeVersionAt  = 18
	userVersionAt   = 60
	applicationIDAt = 68

	writeVersionOfLog = 2
)

// header is what the file's first bytes say, without its write-ahead log.
type header struct {
	usesLog     bool // it is in WAL mode
	format      int
	application int
}

func (h *handle) header() header {
	var b [headerBytes]byte
	if _, err := h.ReadAt(b[:], 0); err != nil || !bytes.HasPrefix(b[:], []byte("SQLite format 3\x00")) {
		return header{}
	}
	return header{
		usesLog:     b[writeVersionAt] == writeVersionOfLog,
		format:      int(binary.BigEndian.Uint32(b[userVersionAt:])),
		application: int(binary.BigEndian.Uint32(b[applicationIDAt:])),
	}
}

// ownerReadWrite is added to the mode of a copy, since its original may be read-only.
const ownerReadWrite = 0o600

// stat returns nil for a file that is not there.
func stat(path string) os.FileInfo {
	info, _ := os.Stat(path)
	return info
}

func exists(path string) bool { return stat(path) != nil }

func hasData(path string) bool {
	info := stat(path)
	return info != nil && info.Size() > 0
}

// isAt reports whether path names the file.
func isAt(file os.FileInfo, path string) bool { return os.SameFile(file, stat(path)) }
