package graph

const (
	pageBits = 13
	pageSize = 1 << pageBits
)

// paged is a list that grows without copying, so that its memory is what it seems.
type paged[T any] struct {
	pages []*[pageSize]T
	len   uint32
}

func (p *paged[T]) at(i uint32) T { return p.pages[i>>pageBits][i%pageSize] }

func (p *paged[T]) push(value T) {
	if int(p.len>>pageBits) == len(p.pages) {
		p.pages = append(p.pages, new([pageSize]T))
	}
	p.pages[p.len>>pageBits][p.len%pageSize] = value
	p.len++
}
