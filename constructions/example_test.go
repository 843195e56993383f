package constructions_test

import (
	"context"
	"fmt"
	"log"

	"github.com/flicker-testbed/flicker/constructions"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

// From safe bits to an atomic register of three values, a layer at a time.
func ExampleStack() {
	for _, construction := range []registers.Construction{
		constructions.Stack(constructions.Unary, constructions.RegularBit),
		constructions.Stack(constructions.Stamped, constructions.Unary, constructions.RegularBit),
	} {
		result, err := props.Register(construction, props.Values(3), props.Ops(2)).Prove(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Grade)
	}
	// Output:
	// regular
	// atomic
}
