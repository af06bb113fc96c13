package report

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/masweep/masweep/internal/shell"
	"github.com/masweep/masweep/internal/table"
	"github.com/masweep/masweep/store"
)

// Origin says where a sweep's jobs came from.
type Origin struct {
	Text      string // the start of the file as last submitted
	Overrides string // the --set flags that came with it
	Recorded  bool   // whether the database knows the overrides
	Derived   int    // jobs that rerun --set made
}

// ReadOrigin reads a sweep's origin.
func ReadOrigin(ctx context.Context, db *store.DB, s store.Summary) (o Origin, err error) {
	t, err := table.Read(db.Query(ctx, `SELECT substr(text, 1, 20000), overrides, (SELECT count(DISTINCT job) FROM replacement WHERE sweep = ?1)
		FROM sweep WHERE id = ?1`, s.ID))
	if err != nil || len(t.Rows) == 0 {
		return o, err
	}
	row := t.Rows[0]
	o = Origin{Text: row[0].Exact(), Recorded: !row[1].IsNull(), Derived: row[2].Int()}
	if o.Recorded {
		var overrides []string
		err = json.Unmarshal([]byte(row[1].Exact()), &overrides)
		for i, override := range overrides {
			overrides[i] = "--set " + shell.Quote(override)
		}
		o.Overrides = strings.Join(overrides, " ")
	}
	return o, err
}
