package algorithms_test

import (
	"context"
	"fmt"
	"log"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/props"
)

func ExampleFind() {
	entry, _ := algorithms.Find("bakery")
	fmt.Printf("%s, %d: %s\n", entry.Author, entry.Year, entry.Idea)
	// Output: Lamport, 1974: take a number, and wait for every lower one
}

// Fair turns a lock that is only deadlock-free into one that is starvation-free.
func ExampleFair() {
	for _, lock := range []algorithms.Algorithm{algorithms.Asymmetric, algorithms.Fair(algorithms.Asymmetric)} {
		result, err := props.Lock(lock).Prove(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Verdicts[props.StarvationFreedom])
	}
	// Output:
	// violated
	// holds
}
