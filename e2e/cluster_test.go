package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// newCluster describes three servers. Clients are given the first alone, and so are connected to it.
func newCluster(t *testing.T) (*site, []*broker) {
	t.Helper()
	s := &site{study: newStudy(t)}
	var routes []string
	for range 3 {
		routes = append(routes, "nats://127.0.0.1:"+s.freePort())
	}
	var nodes []*broker
	for i, route := range routes {
		node := s.newBroker("--name", fmt.Sprint("node", i), "--cluster_name", "test",
			"--cluster", route, "--routes", strings.Join(routes, ","))
		nodes = append(nodes, node)
	}
	s.url, s.flags = nodes[0].url, []string{"--nats", nodes[0].url}
	return s, nodes
}

// replicated waits until the streams of jobs and results each have three current
// replicas, and returns the node that leads that of results.
func replicated(t *testing.T, url string) (leader string) {
	t.Helper()
	nc, err := nats.Connect(url)
	must(t, err)
	defer nc.Close()
	js, err := jetstream.New(nc)
	must(t, err)
	eventually(t, func() (bool, string) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		sound := 0
		for info := range js.ListStreams(ctx).Info() {
			if strings.HasPrefix(info.Config.Name, "masweep_") && whole(info) {
				sound++
				if strings.HasSuffix(info.Config.Name, "_results") {
					leader = info.Cluster.Leader
				}
			}
		}
		return sound == 2, fmt.Sprint(sound, " streams have three replicas")
	})
	return leader
}

// awaitFirstCommit waits until every node has a record of the cluster. If the first leader dies
// before that, the others elect no new one until it is back.
func awaitFirstCommit(t *testing.T, url string) {
	t.Helper()
	nc, err := nats.Connect(url)
	must(t, err)
	defer nc.Close()
	js, err := jetstream.New(nc, jetstream.WithDefaultTimeout(time.Second))
	must(t, err)
	eventually(t, func() (bool, string) {
		stream, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "first", Replicas: 3})
		return err == nil && whole(stream.CachedInfo()), fmt.Sprint("the first stream lacks a replica: ", err)
	})
}

func whole(info *jetstream.StreamInfo) bool {
	c := info.Cluster
	return info.Config.Replicas == 3 && c != nil && c.Leader != "" && len(c.Replicas) == 2 && c.Replicas[0].Current && c.Replicas[1].Current
}

// clusterLosesANode kills the node that choose picks, given the name of the one that leads the stream of results.
func clusterLosesANode(t *testing.T, choose func(nodes []*broker, leader string) *broker) {
	s, nodes := newCluster(t)
	s.write("s.yaml", largeReportSweep)
	run := s.coordinator("run", "s.yaml", longLease)
	for _, node := range nodes {
		node.up()
	}
	victim := choose(nodes, replicated(t, s.url))
	s.worker()
	s.harass(1, victim.kill)
	run.exits(0)
	s.losesNothing(largeReportJobs)
}

// These two wait long for elections. As subtests they would be the last to start.
func TestClusterLosesTheClientsOwnNode(t *testing.T) {
	t.Parallel()
	clusterLosesANode(t, func(nodes []*broker, _ string) *broker { return nodes[0] })
}

func TestClusterLosesTheLeaderOfResults(t *testing.T) {
	t.Parallel()
	clusterLosesANode(t, func(nodes []*broker, leader string) *broker {
		return nodes[slices.IndexFunc(nodes, func(b *broker) bool { return slices.Contains(b.args, leader) })]
	})
}

func TestClusterThatLacksANodeAtFirst(t *testing.T) {
	t.Parallel()
	s, nodes := newCluster(t)
	for _, node := range nodes { // a new cluster forms only when it is whole
		node.up()
	}
	awaitFirstCommit(t, s.url)
	nodes[2].kill()
	s.write("s.yaml", "params: {n: [10, 20, 30]}\nretries: 0")
	s.coordinator("serve", longLease).says("serving")
	s.worker()
	s.run(0, "submit", "s.yaml", "--wait")
	s.losesNothing(3)
	nodes[2].up()
	replicated(t, s.url)
}
