package constructions

import "github.com/flicker-testbed/flicker/registers"

// Call names an operation and its argument. It is the input of an object's
// porcupine model, whose output is the operation's result, an int.
type Call struct {
	Name     string
	Argument int
}

// Operation is one call that a process may make, and the code that serves it.
type Operation struct {
	Call Call
	Run  func(p *registers.Process) (result int)
}

// An Object declares its registers and lists its operations. Each of n
// processes makes ops calls, each of them any one of the list.
type Object func(m *registers.Memory, n, ops int) []Operation
