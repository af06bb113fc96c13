// Package sandbox prepares connections for a user's SQL: it confines them to reading, and adds the mathematical functions.
package sandbox

import (
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"
)

// Codes of sqlite3.h, which the driver does not export when built without cgo.
const (
	authOK, authDeny = 0, 1

	actionPragma, actionRead, actionSelect, actionUpdate, actionFunction, actionRecursive = 19, 20, 21, 23, 31, 33

	limitLength, limitAttached = 0, 7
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
		allowed = slices.Contains([]string{"table_info", "table_xinfo", "table_list", "integrity_check", "quick_check", "foreign_key_check"}, name) ||
			second == "" && slices.Contains([]string{"user_version", "application_id", "journal_mode"}, name)
	}
	if allowed {
		return authOK
	}
	return authDeny
}
