package web

import (
	"context"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("masweep_"+name, help, labels, nil)
}

var (
	jobsMetric      = describe("jobs", "Jobs by state.", "sweep", "state")
	resultsMetric   = describe("results", "Jobs that are done, by status.", "sweep", "status")
	etaMetric       = describe("eta_seconds", "Estimated time until a running sweep finishes.", "sweep")
	connectedMetric = describe("nats_connected", "1 while NATS is connected and JetStream is ready.")
	workersMetric   = describe("workers", "Connected workers.")
	coresMetric     = describe("cores", "Cores of the connected workers.")
	busyMetric      = describe("busy_cores", "Cores that are running jobs.")
)

func (s *Server) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxPages})
}

// collector reads the figures at each scrape, at a cost that does not depend on the number of jobs.
type collector struct{ *Server }

func (collector) Describe(out chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{jobsMetric, resultsMetric, etaMetric, connectedMetric, workersMetric, coresMetric, busyMetric} {
		out <- d
	}
}

func (c collector) Collect(out chan<- prometheus.Metric) {
	gauge := func(d *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, value, labels...)
	}
	live, err := c.o.Coordinator.Live(context.Background())
	if err != nil {
		out <- prometheus.NewInvalidMetric(connectedMetric, err)
		return
	}
	var connected, cores, busy float64
	if live.Connected {
		connected = 1
	}
	for _, w := range live.Workers {
		cores += float64(w.Budget.Cores)
		busy += float64(w.BusyCores)
	}
	gauge(connectedMetric, connected)
	gauge(workersMetric, float64(len(live.Workers)))
	gauge(coresMetric, cores)
	gauge(busyMetric, busy)

	sweeps, err := c.db.Sweeps(context.Background())
	if err != nil {
		out <- prometheus.NewInvalidMetric(jobsMetric, err)
	}
	for _, s := range sweeps {
		name := strings.ToValidUTF8(s.Name, "?")
		for _, count := range stateCounts(s) {
			gauge(jobsMetric, float64(count.jobs), name, string(count.state))
		}
		for status, jobs := range s.Statuses {
			gauge(resultsMetric, float64(jobs), name, string(status))
		}
		if state, _ := live.Sweep(s.ID); state.ETA > 0 {
			gauge(etaMetric, state.ETA.Seconds(), name)
		}
	}
}
