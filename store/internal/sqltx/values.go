package sqltx

import (
	"database/sql"
	"encoding/json"
	"math"
	"strings"
	"time"
)

// Timestamp has a fixed width, so that text order is time order.
func Timestamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000000Z") }

// NullIfEmpty stores the empty string as NULL.
func NullIfEmpty(s string) sql.NullString { return sql.NullString{String: s, Valid: s != ""} }

// FiniteOrNaN turns an infinity into NaN, which SQLite stores as NULL.
func FiniteOrNaN(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

// JSONList encodes values for json_each.
func JSONList[T string | int64](values []T) string {
	list, _ := json.Marshal(append([]T{}, values...)) // strings and integers always encode
	return string(list)
}

// Placeholders lists count parameters.
func Placeholders(count int) string { return "?" + strings.Repeat(", ?", count-1) }
