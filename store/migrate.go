package store

import (
	"database/sql"
	"embed"
	"fmt"
	"io/fs"

	"github.com/masweep/masweep/store/internal/dbfile"
)

// applicationID marks a file as ours: "MASW".
const applicationID = 0x4d415357

// formatWithLastingOverrides is the one in which --set made jobs older.
const formatWithLastingOverrides = 2

//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrations holds the scripts in order; user_version counts those applied. A released script
// is never edited.
var migrations = loadMigrations()

// schema describes the current format. The temporary table chosen holds the jobs that one statement is to change.
func schema() dbfile.Schema {
	return dbfile.Schema{
		ApplicationID: applicationID,
		Format:        len(migrations),
		Migrate:       migrate,
		Setup:         "CREATE TEMP TABLE chosen (job INTEGER PRIMARY KEY)",
	}
}

func loadMigrations() []string {
	names, err := fs.Glob(migrationFiles, "migrations/*.sql")
	if err != nil {
		panic(err)
	}
	scripts := make([]string, len(names))
	for i, name := range names {
		script, err := migrationFiles.ReadFile(name)
		if err != nil {
			panic(err)
		}
		scripts[i] = string(script)
	}
	return scripts
}

// migrate applies every missing script, or none.
func migrate(db *sql.DB, path string) error {
	version, err := schema().FormatOf(db, path)
	if err != nil || version == len(migrations) {
		return err
	}
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	defer rollback(tx)
	for i, script := range migrations[version:] {
		if _, err := tx.Exec(script); err != nil {
			return fmt.Errorf("bring %s to format %d: %w", path, version+i+1, err)
		}
	}
	if version == formatWithLastingOverrides {
		if err := undoOverrides(tx); err != nil {
			return fmt.Errorf("find the jobs that the sweeps of %s name: %w", path, err)
		}
	}
	if err := replaceViews(tx); err != nil {
		return fmt.Errorf("make the views of %s: %w", path, err)
	}
	if _, err := tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations))); err != nil {
		return err
	}
	return tx.Commit()
}

// replaceViews gives each view its current definition, and keeps the triggers that a user put on it.
func replaceViews(tx *sql.Tx) error {
	for _, v := range views() {
		var triggers string
		err := tx.QueryRow("SELECT coalesce(group_concat(sql, ';'), '') FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?",
			v.name).Scan(&triggers)
		if err != nil {
			return err
		}
		if _, err := tx.Exec("DROP VIEW IF EXISTS " + v.name + "; CREATE VIEW " + v.name + " AS\n" + v.query + ";" + triggers); err != nil {
			return err
		}
	}
	return nil
}

// rollback is deferred; after a commit it does nothing.
func rollback(tx *sql.Tx) { _ = tx.Rollback() }
