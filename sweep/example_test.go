package sweep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/masweep/masweep/sweep"
)

func ExampleSweep_Expand() {
	s, err := sweep.Parse("study.yaml", []byte("params: {n: 50, eta: {from: 0.8, to: 1, step: 0.1}}"), sweep.Options{})
	if err != nil {
		log.Fatal(err)
	}
	_, err = s.Expand(context.Background(), func(job sweep.Job) error {
		fmt.Println(job.Config.Settings().Eta)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0.8
	// 0.9
	// 1
}
