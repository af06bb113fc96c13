// Package table prints rows of numbers and text in each of the formats that the commands offer.
package table

import (
	"cmp"
	"database/sql/driver"
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"time"
)

type kind uint8

const (
	null kind = iota
	integer
	float
	text
)

// Cell is a number, a text or, as its zero value, nothing. Cells are comparable.
type Cell struct {
	kind  kind
	int   int64
	float float64
	text  string // of a float: how to show it to people, if not in the usual way
}

// Int returns a cell with an integer.
func Int[T int | int64](i T) Cell { return Cell{kind: integer, int: int64(i)} }

// Text returns a cell with a text.
func Text(s string) Cell { return Cell{kind: text, text: s} }

// Float returns a cell with a number, or an empty one if the number is not finite.
func Float(x float64) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Cell{}
	}
	return Cell{kind: float, float: x}
}

// Rounded is like Float, but formats meant for people show the number by the fmt verb.
func Rounded(x float64, verb string) Cell {
	c := Float(x)
	if c.kind == float {
		c.text = fmt.Sprintf(verb, x)
	}
	return c
}

// Scan implements sql.Scanner. A blob becomes its hexadecimal text.
func (c *Cell) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*c = Cell{}
	case int64:
		*c = Int(v)
	case float64:
		*c = Float(v)
	case string:
		*c = Text(v)
	case []byte:
		*c = Text(hex.EncodeToString(v))
	case time.Time:
		*c = Text(v.Format(time.RFC3339Nano))
	default:
		return fmt.Errorf("a table cannot hold a %T", value)
	}
	return nil
}

// IsNull reports whether the cell is empty.
func (c Cell) IsNull() bool { return c.kind == null }

// IsNumber reports whether the cell holds a number.
func (c Cell) IsNumber() bool { return c.kind == integer || c.kind == float }

// Number returns the cell's number, or NaN.
func (c Cell) Number() float64 {
	switch c.kind {
	case integer:
		return float64(c.int)
	case float:
		return c.float
	}
	return math.NaN()
}

// Int returns the cell's number without its fraction, or 0.
func (c Cell) Int() int {
	if c.kind == float {
		return int(c.float)
	}
	return int(c.int)
}

// Value implements driver.Valuer.
func (c Cell) Value() (driver.Value, error) {
	switch c.kind {
	case null:
		return nil, nil
	case text:
		return c.text, nil
	}
	return c.Number(), nil
}

// Compare orders cells as SQLite does: empty ones, then numbers, then texts.
func Compare(a, b Cell) int {
	switch {
	case a.IsNumber() && b.IsNumber():
		return cmp.Compare(a.Number(), b.Number())
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	}
	return cmp.Compare(a.text, b.text)
}

// Exact returns the cell in full: a number reads back as the same float64.
func (c Cell) Exact() string {
	switch c.kind {
	case integer:
		return strconv.FormatInt(c.int, 10)
	case float:
		return strconv.FormatFloat(c.float, 'g', -1, 64)
	}
	return c.text
}

// String returns the cell for people to read, with up to 7 significant digits.
func (c Cell) String() string {
	switch {
	case c.kind != float:
		return c.Exact()
	case c.text != "":
		return c.text
	}
	return strconv.FormatFloat(c.float, 'g', usualDigits, 64)
}

// A float64 is told from every other by fullDigits significant digits.
const usualDigits, fullDigits = 7, 17

// Distinguish gives more digits to those numbers in a column that differ but would print alike.
// It leaves alone those of [Rounded].
func Distinguish(rows [][]Cell, column int) {
	texts := map[float64]string{}
	for _, row := range rows {
		if c := row[column]; c.kind == float && c.text == "" {
			texts[c.float] = c.String()
		}
	}
	for digits, widened := usualDigits+1, true; digits <= fullDigits && widened; digits++ {
		uses := make(map[string]int, len(texts))
		for _, text := range texts {
			uses[text]++
		}
		widened = false
		for x, text := range texts {
			if uses[text] > 1 {
				texts[x] = strconv.FormatFloat(x, 'g', digits, 64)
				widened = true
				if exact := Float(x).Exact(); len(exact) <= len(texts[x]) {
					texts[x] = exact
				}
			}
		}
	}
	for _, row := range rows {
		if c := &row[column]; c.kind == float && c.text == "" {
			c.text = texts[c.float]
		}
	}
}
