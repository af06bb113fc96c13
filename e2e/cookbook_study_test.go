package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestCookbookOnStudy(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.run(0, "run", example(t, "own-problem.yaml"), "--set", "cells=[8, 16, 32]")
	page, err := os.ReadFile("../docs/cookbook.md")
	must(t, err)
	commands := regexp.MustCompile(`(?m)^coordinator (query [^"]*)"([^"]*)"`).FindAllStringSubmatch(string(page), -1)
	says := []string{`bowl +0.5 +32 +\S+ +[12]\.\d+`, `u\\_mean\\_limit(?s:.*)\$32\$ & .* & .* & asymptotic`, `study +u_mean_verdict`}
	if len(commands) != len(says) {
		t.Fatalf("the cookbook has %d queries on study", len(commands))
	}
	for i, command := range commands {
		s.run(0, append(strings.Fields(command[1]), command[2])...).says(says[i])
	}

	s.write("later.yaml", "params: {n: [3, 4]}")
	s.run(0, "run", "later.yaml")
	s.write("later.yaml", "params: {n: 3}")
	s.run(0, "run", "later.yaml")
	const which = "select sweep || ' ' || count(*) from study"
	s.run(0, "query", which).says("later 1")
	s.run(0, "query", which, "--all").says("later 2")
	s.run(0, "query", which, "--sweep", example(t, "own-problem.yaml")).says("own-problem")
	s.run(2, "query", which, "--sweep", "none").says("no sweep named")
	s.run(0, "query", "select 1", "--sweep", "later").says("--sweep applies only to the view study")
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	d.sql(which, "csv").is(200, "later 1")
	s.run(2, "query", "select k from results").says(`view study \(query --sweep own-problem\)`)
	s.run(2, "cancel", "own-problem", "--where", "k > 1").says(`write constants ->> 'k'`)
}
