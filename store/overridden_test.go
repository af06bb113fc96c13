package store

import "testing"

func TestOverriddenOutputsStayInView(t *testing.T) {
	const values = "select n, name, value from outputs join results using (sweep, job) order by 1, 2"
	f := newFolder(t)
	f.edit("{params: {n: 3}, outputs: {m: {at: [0, 0]}}}")
	f.record(withOutputs(f.start()[0], 1, 7))

	f.record(withOutputs(f.start("outputs={z: {integral: u}}", "n=4")[0], 2, 8))
	f.expect(values, "3,m,7 4,z,8")
	f.expect("select state from results", "done done")

	f.record(withOutputs(f.start("outputs={m: {at: [0, 1]}}")[0], 3, 9))
	f.expect(values, "3,m,9 3,m_file,7")

	if queued := f.start(); len(queued) != 0 {
		t.Errorf("the plain run computes %d jobs again", len(queued))
	}
	f.expect(values, "3,m,7")
}

func TestOverriddenSaveSolutionStillKeepsSharedSolutions(t *testing.T) {
	for text, set := range map[string][]string{
		"{save_solution: true, params: {n: 3}}":     {"save_solution=false"},
		"{save_solution: true, params: {cells: 4}}": {"save_solution=false", "cells=5"},
		"{save_solution: true}":                     {"save_solution=false", "n=3"},
	} {
		f := newFolder(t)
		f.solve(1, f.submit("other", "{save_solution: true, params: {n: 3}}")...)
		f.edit(text)
		f.finish(f.start(set...))
		if removed := f.drop("other", Solutions); removed.Solutions != 0 || removed.Shared != 1 {
			t.Errorf("%s: deleting the other sweep's solutions gave %+v", text, removed)
		}
		f.drop("s", Solutions)
		f.drop("other", Solutions)
		f.expect("select count(*) from solution", "0")
	}
}

func TestMigrationRestoresWhatOverridesReplaced(t *testing.T) {
	path := restore(t, "testdata/format2.sql")
	execOn(t, path, `delete from output; update sweep set save_solution = 0, overrides = '["save_solution=false", "outputs={}"]',
		text = '{save_solution: true, params: {n: 5}, outputs: {m: {integral: u}}}' where name = 'c'`)
	const query = "select s.name, file_saves_solution, o.name, wanted from sweep s join output o on o.sweep = s.id"
	openFixture(t, path).expect(query, "c,1,m,0")
}
