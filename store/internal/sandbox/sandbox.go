// Package sandbox prepares connections for a user's SQL: it confines them to reading, and adds the mathematical functions.
package sandbox

import (
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"
)

// Codes of sqlite3.h, which the driver does not export when built without cgo.
const (
	authOK   = 0
	authDeny = 1

	actionPragma    = 19
	actionRead      = 20
	actionSelect    = 21
	actionUpdate    = 23
	actionFunction  = 31
	actionRecursive = 33

	limitLength   = 0
	limitAttached = 7
)

// maxValueBytes bounds one string or blob, and so what a careless query can allocate at once.
const maxValueBytes = 64 << 20

// Confine restricts a connection to reading. Neither mode=ro nor query_only does so alone: the
// first allows ATTACH and VACUUM INTO, and the second can be switched off.
func Confine(conn *sqlite3.SQLiteConn) error {
	conn.RegisterAuthorizer(authorise)
	setLimit(conn, limitAttached, 0)
	setLimit(conn, limitLength, maxValueBytes)
	return RegisterFunctions(conn)
}

func setLimit(conn any, id, value int) {
	if c, ok := conn.(interface{ SetLimit(id, value int) int }); ok { // absent without cgo
		c.SetLimit(id, value)
	}
}

var (
	reportingPragmas = []string{"table_info", "table_xinfo", "table_list", "integrity_check", "quick_check", "foreign_key_check"}
	readableSettings = []string{"user_version", "application_id", "journal_mode"} // pragmas that write if given a value
)

func authorise(action int, first, second, _ string) int {
	allowed := false
	switch action {
	case actionRead, actionSelect, actionRecursive:
		allowed = true
	case actionFunction:
		allowed = second != "load_extension" && second != "fts3_tokenizer"
	case actionUpdate: // asked, but not done, on first use of a table-valued function such as json_each
		allowed = first == "sqlite_master"
	case actionPragma:
		name := strings.ToLower(first)
		allowed = slices.Contains(reportingPragmas, name) || second == "" && slices.Contains(readableSettings, name)
	}
	if allowed {
		return authOK
	}
	return authDeny
}
