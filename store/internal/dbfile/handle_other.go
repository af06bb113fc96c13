//go:build !linux

package dbfile

import "os"

// pathOf cannot follow a file here, so a database that was moved is treated as one that was deleted.
func pathOf(file *os.File) string { return file.Name() }

// claim leaves it to the lock file to keep writers apart.
func claim(*os.File, bool) bool { return true }

func revalidate(*os.File) {}
