package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// BarDigits is how many significant digits an error bar is printed with.
const BarDigits = 2

// RoundedToBars returns the sheet with each number that has an error bar ending at the same place as its bar.
func (s Sheet) RoundedToBars() Sheet {
	s.Columns = slices.Clone(s.Columns)
	for i, c := range s.Columns {
		if c.Bar != nil {
			s.Columns[i].Verb = ""
			s.Columns[i].Cell = c.roundedToBar
		}
	}
	return s
}

// roundedToBar never gives more digits than the column's verb does.
func (c Column) roundedToBar(row int) Cell {
	cell, bar := c.shown(row), c.Bar(row).Number()
	if cell.kind != float || !(bar > 0) {
		return cell
	}
	place := LastPlace(fmt.Sprintf(Scientific(BarDigits), bar))
	if place <= LastPlace(cell.String()) {
		return cell
	}
	inUnits := cell.float / math.Pow10(place)
	digits := fmt.Sprintf("%.0f", inUnits)
	rounded, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(place), 64) // it is a number
	switch {
	case rounded == 0:
		cell.text = "0"
	case place > 0 || strings.Contains(cell.String(), "e"):
		cell.text = fmt.Sprintf(Scientific(len(strings.TrimPrefix(digits, "-"))), rounded)
	default:
		cell.text = strconv.FormatFloat(rounded, 'f', -place, 64)
	}
	return cell
}

// LastPlace returns the power of ten of the last digit of a number that fmt has written.
func LastPlace(number string) int {
	mantissa, exponent, _ := strings.Cut(number, "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 if there is none
	return power - len(decimals)
}
