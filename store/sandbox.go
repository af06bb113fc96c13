package store

import (
	"errors"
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

// sandbox confines a connection to reading. Neither mode=ro nor query_only does so alone: the
// first allows ATTACH and VACUUM INTO, and the second can be switched off.
func sandbox(conn *sqlite3.SQLiteConn) error {
	conn.RegisterAuthorizer(authorise)
	setLimit(conn, limitAttached, 0)
	setLimit(conn, limitLength, maxValueBytes)
	return registerFunctions(conn)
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

// soleStatement strips what follows the statement in text. The driver would run only the last
// one, so "select 1; -- note" would return nothing.
func soleStatement(text string) (string, error) {
	start, end, closed := -1, 0, false
	for i := 0; i < len(text); {
		next := i + 1
		switch c := text[i]; {
		case strings.HasPrefix(text[i:], "--"):
			next = indexAfter(text, i+2, "\n")
		case strings.HasPrefix(text[i:], "/*"):
			next = indexAfter(text, i+2, "*/")
		case c == ';':
			closed = start >= 0
		case c == 0:
			return "", inputError{errors.New("the SQL holds a NUL character")}
		case c <= ' ':
		case closed:
			return "", inputError{errors.New("give one SQL statement at a time")}
		default:
			if closer, quoted := quotes[c]; quoted {
				next = indexAfter(text, i+1, closer)
			}
			if start < 0 {
				start = i
			}
			end = next
		}
		i = next
	}
	if start < 0 {
		return "", inputError{errors.New("the SQL is empty; try: select * from results")}
	}
	return text[start:end], nil
}

var quotes = map[byte]string{'\'': "'", '"': `"`, '`': "`", '[': "]"}

// indexAfter returns the index that follows the next closer, or the end of text.
func indexAfter(text string, from int, closer string) int {
	if i := strings.Index(text[from:], closer); i >= 0 {
		return from + i + len(closer)
	}
	return len(text)
}
