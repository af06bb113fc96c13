package e2e

import (
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// dashboard visits a coordinator's pages, and follows no redirect.
type dashboard struct {
	*process
	url string
}

func (p *process) dashboard() dashboard {
	p.t.Helper()
	return dashboard{p, "http://127.0.0.1:" + p.says(`dashboard: http://\S+:(\d+)/`) + "/"}
}

type reply struct {
	t      testing.TB
	status int
	header http.Header
	body   string
}

// request posts the form, if there is one. Headers come as names and values in turn.
func (d dashboard) request(route string, form url.Values, headers ...string) reply {
	d.t.Helper()
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequest(method, d.url+strings.TrimPrefix(route, "./"), strings.NewReader(form.Encode()))
	must(d.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultTransport.RoundTrip(request)
	must(d.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(d.t, err)
	return reply{d.t, response.StatusCode, response.Header, string(body)}
}

func (d dashboard) get(route string, headers ...string) reply {
	d.t.Helper()
	return d.request(route, nil, headers...)
}

func (d dashboard) sql(query, format string, headers ...string) reply {
	d.t.Helper()
	return d.request("sql", url.Values{"q": {query}, "format": {format}}, headers...)
}

// sqlInTime repeats a query that ends by itself. It has a low priority, so on a busy machine its time may run out first.
func (d dashboard) sqlInTime(query, format string) (r reply) {
	d.t.Helper()
	eventually(d.t, func() (bool, string) {
		r = d.sql(query, format)
		return !strings.Contains(r.body, "The query was stopped after"), r.body
	})
	return r
}

// shows waits until a route gives the texts. A page leaves out the parts that take long to make.
func (d dashboard) shows(route string, texts ...string) (r reply) {
	d.t.Helper()
	eventually(d.t, func() (bool, string) {
		r = d.get(route)
		return r.has(texts), fmt.Sprintf("%s lacks one of %q:\n%s", route, texts, r.body)
	})
	return r
}

func (r reply) has(texts []string) bool {
	return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(r.body, text) })
}

func (r reply) is(status int, texts ...string) reply {
	r.t.Helper()
	if r.status != status || !r.has(texts) {
		r.t.Fatalf("got status %d, want %d with %q:\n%.9000s", r.status, status, texts, r.body)
	}
	return r
}

// links returns those of a page's links that start with prefix.
func (r reply) links(prefix string) (links []string) {
	for _, match := range regexp.MustCompile(`href="([^"]*)`).FindAllStringSubmatch(r.body, -1) {
		if link, _, _ := strings.Cut(html.UnescapeString(match[1]), "#"); strings.HasPrefix(link, prefix) {
			links = append(links, link)
		}
	}
	return links
}

var awkwardNames = []string{"<script>alert(1)</script>", "=1+1", "../x", "..", `a/b?c#d%"\`}

// submitNamed runs the same small mesh study under each name.
func (s *study) submitNamed(names ...string) {
	s.t.Helper()
	for _, name := range names {
		s.write("named.yaml", "name: "+strconv.Quote(name)+"\nparams: {n: [8, 16]}\n")
		s.run(0, "submit", "named.yaml", "--wait")
	}
}

// troubledSweep has jobs that converge, stop short and fail.
const troubledSweep = `name: mixed
params: {problem: oscillating, n: [8, 16, 32], l: [2, 4], max_iterations: [3, 500]}
cases: [{}, {problem: broken}]
problems: {broken: {f: "sqrt(x - 2)", boundary: "0"}}
save_solution: true
`

func TestDashboardPages(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	d.get("").is(200, "no sweep yet")
	s.write("mixed.yaml", troubledSweep)
	s.run(1, "submit", "mixed.yaml", "--wait")

	d.shows("", "12 of 18 jobs done", "incomplete: 6 failed", "busy_cores").is(200)
	d.shows("sweep?name=mixed", "reached max_iterations")
	page := d.shows("sweep?name=mixed", "Mesh study", "coordinator rerun mixed", "Determinant of the Hessian", "reason=").is(200)
	failures := slices.DeleteFunc(page.links("./sweep"), func(link string) bool { return !strings.Contains(link, "reason=") })
	var failed []string
	for _, link := range failures {
		failed = append(failed, d.get(link).is(200).links("./job")...)
	}
	if len(failed) != 6 {
		t.Fatalf("the failures %q lead to the jobs %q, want 6", failures, failed)
	}
	d.get(failed[0]).is(200, "<b>failed</b>", "broken")

	chosen := d.get("sweep?name=mixed&outcome=converged&with=" + url.QueryEscape("N>16, l = 4")).links("./job")
	want := "./job?id=" + s.query("select job from results where status = 'converged' and n = 32 and l = 4")
	if !slices.Equal(chosen, []string{want}) {
		t.Fatalf("the filter gives %q, want %s", chosen, want)
	}
	plots := d.shows(chosen[0], "error-field").is(200, "History", "Attempts").links("./plot")
	for i, magic := range []string{"<svg", "%PDF", "\x89PNG"} {
		d.get(plots[i]).is(200, magic)
		d.get(page.links("./plot")[i]).is(200, magic)
	}
	d.get("metrics").is(200, `masweep_jobs{state="failed",sweep="mixed"} 6`,
		`masweep_results{status="converged",sweep="mixed"} 6`, "masweep_cores 1")

	for route, status := range map[string]int{
		"sweep?name=other": 404, "job?id=0": 404, "plot?sweep=mixed&name=other": 404, "plot?sweep=mixed&name=error&format=gif": 404,
		"sweep?page=0": 400, "sweep?page=99999999999999999999": 400, "sweep?with=colour%3D1": 400, "sweep?with=n": 400,
	} {
		d.get(route).is(status, `class="error"`)
	}

	s.write("many.yaml", "params: {n: 4}\nrepeats: 70\n")
	s.run(0, "submit", "many.yaml", "--wait")
	first := d.get("sweep?name=many")
	second := d.get("sweep"+first.links("?")[0]).is(200, "Previous")
	jobs := slices.Sorted(slices.Values(append(first.links("./job"), second.links("./job")...)))
	if len(jobs) != 70 || len(slices.Compact(jobs)) != 70 {
		t.Fatalf("two pages list %d jobs, want each of 70 once", len(jobs))
	}
	d.signal(syscall.SIGTERM).exits(0)
}

func TestDashboardUsesTheTermsOfTheFile(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	s.write("own.yaml", "problems: {p: {f: k, boundary: x^2 + y^2}}\nparams: {problem: p, cells: [4, 8], k: [2, 10.5], method: auto}")
	s.run(0, "submit", "own.yaml", "--wait")
	d.get("sweep?name=own").is(200, `<th>problem</th><th class="number">k</th><th class="number">cells</th>`)
	want := "./job?id=" + s.query("select job from results where n = 7 and constants ->> 'k' = 10.5")
	for _, with := range []string{"k>3 cells=8", "K=10.5 n=7", "k!=2 h<0.2"} {
		if got := d.get("sweep?name=own&with=" + url.QueryEscape(with)).links("./job"); !slices.Equal(got, []string{want}) {
			t.Errorf("%s gives %q, want %s", with, got, want)
		}
	}
	d.get(want).is(200, "<dt>k</dt><dd>10.5</dd><dt>cells</dt><dd>8</dd>", "<dt>f</dt><dd>k</dd>")
}

func TestDashboardKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	s.submitNamed(awkwardNames...)
	overview := d.get("")
	pages := slices.DeleteFunc(overview.links("./sweep"), func(link string) bool { return strings.Contains(link, "outcome=") })
	slices.Reverse(pages)
	for i, name := range awkwardNames {
		page := d.shows(pages[i], "Mesh study")
		if title := regexp.MustCompile("<h1>(.*)</h1>").FindStringSubmatch(page.body)[1]; html.UnescapeString(title) != name {
			t.Errorf("the page of %q is headed %q", name, title)
		}
		download := d.get(page.links("./plot")[0]).is(200, "<svg").header.Get("Content-Disposition")
		if !regexp.MustCompile(`^attachment; filename="\w[\w-]*\.svg"$`).MatchString(download) {
			t.Errorf("a plot of %q comes as %s", name, download)
		}
		for _, r := range []reply{overview, page, d.get(page.links("./job")[0]).is(200), d.sql("select name from sweeps", "").is(200)} {
			if strings.Contains(r.body, "<script>alert") {
				t.Fatalf("a name became markup:\n%s", r.body)
			}
		}
		d.get("metrics").is(200, `masweep_jobs{state="done",sweep=`+strconv.Quote(name)+"} 2")
	}
	d.sql("select name from sweeps", "csv").is(200, "\n'=1+1\n")
}

func TestDashboardSQL(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	const counting = "with recursive c(i) as (select 1 union all select i + 1 from c) "

	d.sql("select 0.1 + 0.2 as x", "csv").is(200, "x\n0.30000000000000004\n")
	d.sql("delete from job", "csv").is(400, "read-only")
	d.sql("vacuum into 'copy.db'", "").is(400)
	d.sql("selec 1", "").is(400, "syntax error")
	d.sql(strings.Repeat(" ", 1<<20), "").is(400, "256 KiB")
	d.sqlInTime(counting+"select i from c limit 1000", "").is(200, "1,000 rows.")
	d.sqlInTime(counting+"select i from c", "").is(200, "1,000 rows, truncated")
	d.sqlInTime(counting+"select zeroblob(100000) from c", "").is(200, "5 rows, truncated at the limit of 1.0 MiB")
	if r := d.sqlInTime(counting+"select i from c", "csv").is(200, "\n100000\n# truncated"); r.header.Get("Masweep-Truncated") == "" {
		t.Error("no header says that the CSV is truncated")
	}

	// Of three endless queries, one finds no room. Jobs are solved meanwhile.
	answers := make(chan reply, 3)
	for range cap(answers) {
		go func() { answers <- d.sql(counting+"select count(*) from c", "") }()
	}
	(<-answers).is(429)
	s.submitNamed("meanwhile")
	(<-answers).is(400, "stopped after 5s")
	(<-answers).is(400, "stopped after 5s")
	d.sql("select done from sweeps", "csv").is(200, "done\n2\n")
}

// This test runs alone. A query has a low priority, so beside the others its time could run out before its memory.
func TestDashboardSQLHasLimitedMemory(t *testing.T) {
	d := newStudy(t).start("coordinator", "serve", "--cores", "1", "--http", "127.0.0.1:0").dashboard()
	d.sqlInTime("select zeroblob(67108000) || 'x', zeroblob(67108000) || 'y'", "").is(400, "needs more than 128 MiB")
}

func TestDashboardOnLoopback(t *testing.T) {
	t.Parallel()
	d := newStudy(t).start("coordinator", "serve", "--http", "127.0.0.1:0").dashboard()
	for host, status := range map[string]int{
		"localhost:1": 200, "[::1]:1": 200, "other.test": 403, "localhost.other.test": 403, "127.0.0.1.other.test:80": 403,
	} {
		d.get("", "Host", host).is(status)
	}
	d.sql("select 1", "csv", "Sec-Fetch-Site", "same-origin").is(200)
	d.sql("select 1", "csv", "Sec-Fetch-Site", "same-site").is(403)
	d.sql("select 1", "csv", "Origin", "http://other.test").is(403)
	d.get("sql", "Sec-Fetch-Site", "cross-site").is(403)
}

func TestDashboardNeedsTokenBeyondLoopback(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	d := s.start("coordinator", "serve", "--http", "0.0.0.0:0").dashboard()
	data, err := os.ReadFile(d.says(`the token is in (.*)\)`))
	must(t, err)
	token := strings.TrimSpace(string(data))

	d.shows("healthz", "ok").is(200)
	for _, route := range []string{"", "sweep", "job", "plot", "sql", "metrics", "other", "?token=wrong"} {
		d.get(route).is(401)
		d.get(route, "Authorization", "Bearer "+token[1:]).is(401)
	}
	d.sql("select 1", "csv").is(401)
	d.request("login", url.Values{"token": {""}}).is(401)
	d.get("metrics", "Authorization", "Bearer "+token, "Host", "node.test").is(200)

	for next, r := range map[string]reply{
		"./sql?q=1": d.get("sql?q=1&token=" + token),
		"./":        d.request("login", url.Values{"token": {token}, "next": {"//other.test/"}}),
	} {
		cookie, err := http.ParseSetCookie(r.is(303).header.Get("Set-Cookie"))
		must(t, err)
		guarded := cookie.HttpOnly && cookie.SameSite == http.SameSiteLaxMode && !strings.Contains(cookie.Value, token)
		if r.header.Get("Location") != next || !guarded {
			t.Fatalf("signing in for %s gives %v", next, r.header)
		}
		d.get("", "Cookie", cookie.Name+"="+cookie.Value).is(200)
		d.get("", "Cookie", cookie.Name+"=wrong").is(401)
	}
	if strings.Contains(d.text(), token) {
		t.Error("the token was logged")
	}
}

func TestDashboardHealthFollowsNATS(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	b := s.newBroker().up()
	d := s.start("coordinator", "serve", "--nats", b.url, "--http", "127.0.0.1:0").dashboard()
	d.shows("healthz", "ok").is(200)
	s.write("study.yaml", "params: {n: 8}\n")
	s.run(0, "submit", "study.yaml")
	d.shows("sweep?name=study", "Jobs wait for a worker")
	b.kill()
	d.shows("healthz", "NATS").is(503)
	d.get("metrics").is(200, "masweep_nats_connected 0")
	b.up()
	d.shows("healthz", "ok").is(200)
}

func TestDashboardAddress(t *testing.T) {
	t.Parallel()
	s := newStudy(t)
	s.write("study.yaml", slowSweep(1, endless))
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer busy.Close()
	s.run(2, "run", "study.yaml", "--http", busy.Addr().String()).says("--http .*in use")
	s.run(2, "serve", "--http", "8080").says("--http takes HOST:PORT")
	if files := s.files(); len(files) != 1 {
		t.Fatalf("a refused command left %q", files)
	}

	d := s.start("coordinator", "run", "study.yaml", "--http", "127.0.0.1:0").dashboard()
	d.shows("", "1 running")
	s.start("coordinator", "run", "study.yaml", "--http", "127.0.0.1:"+d.says(`:(\d+)/`)).says("--http has no effect")
	d.signal(syscall.SIGINT).exits(130)
}
