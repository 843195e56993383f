package historyfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// table reads CSV with an operation a row. How numbers and times are spelled can only be told from
// all rows together, so their cells wait until the end.
type table struct {
	*builder
	layout
	in     *input
	places [columnCount]int
	rows   []row
	titles int
}

type row struct {
	op                   *Operation
	value, expected, key string
	start, end           string
}

func readTable(in *input, b *builder) error {
	t := &table{builder: b, in: in}
	err := in.eachLine(func(line string, number int) error {
		if t.separator == 0 {
			return t.findHeader(line, number)
		}
		return t.addRow(line, number)
	})
	if err != nil {
		return err
	}
	style, err := t.takeTimes()
	if err != nil {
		return err
	}
	return t.takeValues(style)
}

var operationCell = regexp.MustCompile(`(?i)(^|[,;\t|])[ "]*(read|write|cas)[ "]*([,;\t|]|$)`)

func (t *table) findHeader(line string, number int) error {
	found, ok := findLayout(line)
	switch {
	case !ok && operationCell.MatchString(line):
		return errors.New("an operation stands above the header, or does not have the five cells process, operation, value, start and end")
	case !ok:
		if title := trim(strings.Trim(line, ",;\t|\" ")); title != "" {
			t.warnTitle(number, title)
		}
		return nil
	}
	t.layout = found
	var ignored []string
	var err error
	if t.places, ignored, err = found.places(); err != nil {
		return err
	}
	if len(ignored) > 0 {
		t.warn(number, "ignored the columns %s", strings.Join(ignored, ", "))
	}
	if found.header != nil {
		return nil
	}
	t.warn(number, "the table has no header, so its columns are taken as process, operation, value, start, end")
	return t.addRow(line, number)
}

func (t *table) warnTitle(number int, title string) {
	const mostNamed = 3
	switch t.titles++; {
	case t.titles <= mostNamed:
		t.warn(number, "skipped %s above the table", quote(title))
	case t.titles == mostNamed+1:
		t.warn(number, "skipped all further lines above the table")
	}
}

// cells splits the row that starts with line, and reads on while a quoted cell is open.
func (t *table) cells(line string, number int) ([]string, error) {
	if quotes := strings.Count(line, `"`); quotes%2 == 1 {
		lines := []string{line}
		for size := len(line); quotes%2 == 1; {
			next, _, err := t.in.nextLine()
			if size += len(next) + 1; err != nil || size > t.limits.line {
				return nil, errorAt(number, "a double quote is not closed")
			}
			lines, quotes = append(lines, next), quotes+strings.Count(next, `"`)
		}
		line = strings.Join(lines, "\n")
	}
	return splitCells(line, t.separator)
}

func (t *table) addRow(line string, number int) error {
	cells, err := t.cells(line, number)
	filled := func(cell string) bool { return cell != "" }
	if err != nil || !slices.ContainsFunc(cells, filled) {
		return err
	}
	if slices.Equal(cells, t.header) {
		t.warn(number, "skipped a repeat of the header")
		return nil
	}
	width := max(len(t.header), int(columnStatus))
	if len(cells) <= slices.Max(t.places[:]) || len(cells) > width && slices.ContainsFunc(cells[width:], filled) {
		return fmt.Errorf("the row has %d cells, and the table has %d columns", len(cells), width)
	}
	var cell [columnCount]string
	for c, place := range t.places {
		if place >= 0 {
			cell[c] = cells[place]
		}
	}
	if word(cell[columnProcess]) == nemesis {
		t.Nemesis++
		return nil
	}
	return t.addOperation(cell, number)
}

func (t *table) addOperation(cell [columnCount]string, line int) (err error) {
	op := Operation{Line: line, outcome: succeeded}
	if op.Kind, err = parseKind(cell[columnOperation]); err != nil {
		return err
	}
	for _, c := range []column{columnProcess, columnStart} {
		if cell[c] == "" {
			return fmt.Errorf("the row has no %s", columnNames[c][0])
		}
	}
	process := datum{kind: text, text: cell[columnProcess]}
	if _, ok := parseDecimal(process.text); ok {
		process.kind = number
	}
	if op.Process, err = t.process(process); err != nil {
		return err
	}
	r := row{value: cell[columnValue], expected: cell[columnExpected], key: cell[columnKey], start: cell[columnStart], end: cell[columnEnd]}
	if r.end == "" || isNil(r.end) {
		op.outcome, r.end = unfinished, ""
	}
	if status := cell[columnStatus]; status != "" {
		var known bool
		if op.outcome, known = outcomes[word(status)]; !known {
			return fmt.Errorf("unknown status %s: it must be ok, fail or info", quote(status))
		}
		if op.outcome == succeeded && r.end == "" {
			return errors.New("the operation is ok, but has no end")
		}
	}
	if r.op, err = t.begin(op); err == nil {
		t.rows = append(t.rows, r)
	}
	return err
}

// takeValues reads the value cells. Where they do not show how numbers are spelled, the times may.
func (t *table) takeValues(ofTimes numberStyle) error {
	style := styleOf(func(yield func(string) bool) {
		for _, r := range t.rows {
			if r.op.Kind != KindCAS && !yield(r.value) {
				return
			}
		}
	})
	if style == styleUnknown {
		style = ofTimes
	}
	if style == styleUnknown && t.separator == ';' {
		style = styleLikelyComma
	}
	for _, r := range t.rows {
		if err := t.takeCells(r, style); err != nil {
			return located(r.op.Line, err)
		}
	}
	return nil
}

func (t *table) takeCells(r row, style numberStyle) error {
	if r.op.outcome == failed {
		return nil
	}
	var key datum
	value, err := style.cell(r.value)
	if err == nil && r.key != "" {
		key, err = style.cell(r.key)
	}
	if err != nil {
		return err
	}
	saysNothing := r.op.Kind == KindRead && r.op.Pending()
	if t.keyed && key.kind == absent {
		value = t.pair(r.value, style)
	}
	if value, err = t.takeKey(r.op, key, value, saysNothing); err != nil || saysNothing {
		return err
	}
	switch {
	case r.op.Kind == KindCAS && t.places[columnExpected] >= 0:
		expected, err := style.cell(r.expected)
		if err != nil {
			return err
		}
		value = datum{kind: list, items: []datum{expected, value}}
	case r.op.Kind == KindCAS && value.kind != list:
		value = t.pair(r.value, style)
	case !t.keyed && strings.HasPrefix(r.value, "["):
		// Taken as text, the pairs of several keys would be graded as one register.
		if pair := t.pair(r.value, style); len(pair.items) == 2 {
			value = pair
		}
	}
	return t.takeValue(r.op, value)
}

var pairSeparator = regexp.MustCompile(`\s*(->|→)\s*|,?\s+`)

// pair reads a cell that holds two values: [1 2], [1,2], 1 2 or 1->2, or in brackets a key and such a pair.
func (t *table) pair(cell string, style numberStyle) datum {
	inner := cell
	if n := len(cell); n >= 2 && (cell[0] == '[' || cell[0] == '(') && cell[n-1] == closerOf(cell[0]) {
		inner = trim(cell[1 : n-1])
	}
	if strings.ContainsAny(inner, `"[(`) {
		p := parser{source: "[" + inner + "]", edn: true, nesting: t.nesting}
		if d, err := p.datum(); err == nil && p.peek() == 0 {
			return withBareWords(d)
		}
		return datum{kind: other, text: cell}
	}
	parts := pairSeparator.Split(inner, 3)
	if len(parts) == 1 {
		parts = strings.Split(inner, ",")
	}
	pair := datum{kind: list, text: cell}
	for _, part := range parts {
		item, err := style.cell(part)
		if err != nil || part == "" {
			return datum{kind: other, text: cell}
		}
		pair.items = append(pair.items, item)
	}
	return pair
}

// withBareWords reads EDN symbols as a table would: as text, or null as nil.
func withBareWords(d datum) datum {
	switch {
	case d.kind == other && isNil(d.text):
		d.kind = null
	case d.kind == other:
		d.kind = text
	}
	for i := range d.items {
		d.items[i] = withBareWords(d.items[i])
	}
	return d
}
