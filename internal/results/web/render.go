package web

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/masweep/masweep/internal/base/version"
	"github.com/masweep/masweep/internal/results/lookup"
	"github.com/masweep/masweep/internal/results/page"
)

var (
	//go:embed assets/pages.html
	pageSource string
	//go:embed assets/style.css
	ownStyle string
	//go:embed assets/live.js
	script string

	style = page.Style + ownStyle

	// Pages carry their style and script, and the policy admits just those, by their hashes.
	pagePolicy = "default-src 'none'; img-src 'self' data:; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; " +
		"style-src " + policyHash(style) + "; script-src " + policyHash(script)

	templates = template.Must(template.New("").Funcs(template.FuncMap{
		"style":     func() template.CSS { return template.CSS(style) },
		"script":    func() template.JS { return template.JS(script) },
		"version":   version.String,
		"number":    number,
		"jobs":      countJobs,
		"sweepLink": sweepLink,
		"jobLink":   jobLink,
	}).Parse(pageSource))
)

func policyHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// render writes the named template as a page, or nothing if that fails.
func render[T any](w http.ResponseWriter, status int, name, title string, data T) error {
	var html bytes.Buffer
	err := cmp.Or(
		templates.ExecuteTemplate(&html, "head", title),
		templates.ExecuteTemplate(&html, name, data),
		templates.ExecuteTemplate(&html, "foot", nil),
	)
	if err == nil {
		send(w, status, "text/html; charset=utf-8", html.Bytes())
	}
	return err
}

func send(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // the visitor may have left
}

const cacheWait = 700 * time.Millisecond

// withCacheWait bounds a page's wait for what is being built. The refreshes of an open page do not wait.
func withCacheWait(r *http.Request) (context.Context, context.CancelFunc) {
	if r.Header.Get("Prefer") == "wait=0" {
		return context.WithTimeout(r.Context(), 0)
	}
	return context.WithTimeout(r.Context(), cacheWait)
}

func number(n int) string { return humanize.Comma(int64(n)) }

func countJobs(n int) string {
	if n == 1 {
		return "1 job"
	}
	return number(n) + " jobs"
}

func link(route string, query url.Values) string {
	return (&url.URL{Path: "./" + route, RawQuery: query.Encode()}).String()
}

func sweepLink(name string) string { return link("sweep", url.Values{"name": {name}}) }
func jobLink(id string) string     { return link("job", url.Values{"id": {id}}) }

// pager cuts a table into pages.
type pager struct {
	Page           int // from 1
	Previous, Next string

	size int
}

func newPager(r *http.Request, size int) (pager, error) {
	page, err := strconv.ParseInt(cmp.Or(r.FormValue("page"), "1"), 10, 32)
	if err != nil || page < 1 {
		return pager{}, httpError{http.StatusBadRequest, "A page's number is a whole number from 1."}
	}
	return pager{Page: int(page), size: size}, nil
}

// window holds the page's rows, and one more to tell whether another page follows.
func (p *pager) window() lookup.Window {
	return lookup.Window{Offset: (p.Page - 1) * p.size, Rows: p.size + 1}
}

// turn links the neighbouring pages, given how many rows came, and returns how many to show.
func (p *pager) turn(r *http.Request, rows int) int {
	to := func(page int) string {
		query := r.URL.Query()
		query.Set("page", strconv.Itoa(page))
		return "?" + query.Encode() + "#rows"
	}
	if p.Page > 1 {
		p.Previous = to(p.Page - 1)
	}
	if rows > p.size {
		p.Next = to(p.Page + 1)
	}
	return min(rows, p.size)
}
