package main

import (
	"cmp"
	"context"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/masweep/masweep/internal/cli"
	"github.com/masweep/masweep/internal/cluster/coordinator"
	"github.com/masweep/masweep/internal/results/web"
	"github.com/masweep/masweep/store"
)

// hosted is a coordinator in this process, with its dashboard if it has one.
type hosted struct {
	*coordinator.Coordinator
	dashboard *web.Server
}

func (h hosted) Close() error {
	if h.dashboard != nil {
		h.dashboard.Close()
	}
	return h.Coordinator.Close()
}

// start starts a coordinator and, given an address, its dashboard. The port is taken first, so that
// a bad one starts no work.
func (a *app) start(ctx context.Context, o coordinator.Options, address string) (h hosted, err error) {
	if address == "" {
		h.Coordinator, err = coordinator.Start(ctx, o)
		return h, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		if fetchLive(ctx, a.client()) != nil { // the port may well be that coordinator's
			return h, store.ErrLocked
		}
		return h, cli.Usagef("--http %s: %w; choose another address, or port 0 for any free one", address, err)
	}
	if h.Coordinator, err = coordinator.Start(ctx, o); err == nil {
		if h.dashboard, err = a.serveDashboard(h.Coordinator, o, listener, address); err != nil {
			h.Close()
		}
	}
	if err != nil {
		listener.Close()
	}
	return h, err
}

func (a *app) serveDashboard(c *coordinator.Coordinator, o coordinator.Options, listener net.Listener, address string) (*web.Server, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	options := web.Options{Coordinator: c, Log: o.Log, Suggest: a.suggest}
	options.QueryCommand = func(database string) []string { return []string{self, "serve", "answer", "--db", database} }
	options.Host, _, _ = net.SplitHostPort(address) // the listener has accepted it
	bound, port, _ := net.SplitHostPort(listener.Addr().String())
	host, note := options.Host, ""
	if net.ParseIP(bound).IsUnspecified() {
		host, _ = os.Hostname()
	}
	if !net.ParseIP(bound).IsLoopback() {
		var file string
		if options.Token, file, err = coordinator.Token(c.DB().Path(), o.NATS.Token); err != nil {
			return nil, err
		}
		note = " (the token is in " + cmp.Or(file, o.NATS.TokenFile, "MASWEEP_TOKEN") + ")"
	}
	o.Log.Printf("dashboard: http://%s/%s", net.JoinHostPort(host, port), note)
	return web.Serve(listener, options), nil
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
