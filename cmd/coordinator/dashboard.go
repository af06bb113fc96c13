package main

import (
	"cmp"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/cluster/host"
	"github.com/masweep/masweep/internal/results/web"
)

func (a *app) serveDashboard(c *coordinator.Coordinator, listener net.Listener, h *host.Host) (stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	options := web.Options{Coordinator: c, Log: h.Log, Suggest: a.suggest}
	options.QueryCommand = func(database string) []string { return []string{self, "serve", "answer", "--db", database} }
	options.Host, _, _ = net.SplitHostPort(h.DashboardAddress) // the listener has accepted it
	bound, port, _ := net.SplitHostPort(listener.Addr().String())
	name, note := options.Host, ""
	if net.ParseIP(bound).IsUnspecified() {
		name, _ = os.Hostname()
	}
	if !net.ParseIP(bound).IsLoopback() {
		var file string
		if options.Token, file, err = coordinator.Token(c.DB().Path(), h.NATS.Token); err != nil {
			return nil, err
		}
		note = " (the token is in " + cmp.Or(file, h.NATS.TokenFile, "MASWEEP_TOKEN") + ")"
	}
	h.Log.Printf("dashboard: http://%s/%s", net.JoinHostPort(name, port), note)
	server := web.Serve(listener, options)
	return func() { server.Close() }, nil
}

// dashboardQueryCommand is the process in which the dashboard runs a query. It is no part of the interface.
func (a *app) dashboardQueryCommand() *cobra.Command {
	return &cobra.Command{
		Use: "answer", Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return web.ServeQuery(cmd.Context(), a.database, os.Stdin, os.Stdout)
		},
	}
}
