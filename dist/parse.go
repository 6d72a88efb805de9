package dist

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/desrun/desrun/internal/suggest"
)

// families lists what a spec can name, besides the distributions made from data.
var families = []*family{
	constantFamily,
	uniformFamily,
	exponentialFamily,
	normalFamily,
	lognormalFamily,
	gammaFamily,
	erlangFamily,
	weibullFamily,
	betaFamily,
	triangularFamily,
	pertFamily,
	paretoFamily,
	bernoulliFamily,
	binomialFamily,
	poissonFamily,
	geometricFamily,
	negativeBinomialFamily,
	truncateFamily,
	clampFamily,
	shiftFamily,
	scaleFamily,
}

// Parse reads a spec such as "gamma(shape=2,mean=100)". A bare number is a
// constant. It reads no files: for that, use a [Parser].
//
// A spec may be 4 MiB long and nest 16 deep.
func Parse(spec string) (Dist, error) { return Parser{}.Parse(spec) }

// A Parser reads specs that may name files. A path may be put in single or
// double quotes, within which that quote is written twice.
type Parser struct {
	// Load returns the observations in a file, for empirical(FILE).
	// If it is nil, that form is refused.
	Load func(path string) ([]float64, error)
	// Fit returns the distribution fitted to a file, for fit(FILE).
	// If it is nil, that form is refused.
	Fit func(path string) (Dist, error)
}

// Parse is like the function [Parse], but also reads empirical(FILE) and fit(FILE).
func (p Parser) Parse(spec string) (Dist, error) {
	if len(spec) > maxSpecBytes {
		return nil, fmt.Errorf("the distribution is %d bytes long, over the limit of %d; put data in a file and use empirical(FILE)",
			len(spec), maxSpecBytes)
	}
	return p.parse(strings.TrimSpace(spec), 1)
}

func (p Parser) parse(text string, depth int) (Dist, error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("distributions may nest at most %d deep", maxDepth)
	}
	if v, err := parseNumber("", text); err == nil {
		return checked(Constant(v))
	}
	if !strings.Contains(text, "(") {
		if f, err := lookUp(strings.ToLower(text)); err == nil {
			return nil, fmt.Errorf("%s needs arguments: write %s", f.name, f.usage())
		}
		return nil, fmt.Errorf("%q is neither a number nor a distribution such as exp(mean=2)", brief(text))
	}
	c, err := cutCall(text)
	if err != nil {
		return nil, err
	}
	switch {
	case c.name == "discrete":
		return parseListed(c, "values", "weights")
	case c.name == "empirical" && strings.HasSuffix(c.body, "]"):
		return parseListed(c, "values")
	case c.name == "empirical", c.name == "fit":
		return p.parseFile(c)
	}
	return p.parseFamily(c, depth)
}

func (p Parser) parseFile(c call) (Dist, error) {
	path, err := parsePath(c.body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", c.name, err)
	case c.name == "fit" && p.Fit != nil:
		d, err := p.Fit(path)
		if err != nil {
			return nil, fmt.Errorf("fit: %w", err)
		}
		return checked(d)
	case c.name == "empirical" && p.Load != nil:
		values, err := p.Load(path)
		if err != nil {
			return nil, fmt.Errorf("empirical: %w", err)
		}
		return checked(newListed(&listed{name: c.name, values: values, path: path}))
	}
	return nil, fmt.Errorf("%s(FILE) cannot read files here; give the values, as in empirical(values=[1,2,3])", c.name)
}

func (p Parser) parseFamily(c call, depth int) (Dist, error) {
	f, err := lookUp(c.name)
	if err != nil {
		return nil, err
	}
	if err := c.cutArguments(); err != nil {
		return nil, err
	}
	s := spec{family: f}
	if f.wraps {
		if len(c.args) == 0 || c.args[0].name != "" {
			return nil, fmt.Errorf("%s needs a distribution first: write %s", f.name, f.usage())
		}
		if s.inner, err = p.parse(c.args[0].value, depth+1); err != nil {
			return nil, err
		}
		c.args = c.args[1:]
	}
	if err := s.bind(c.args); err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	return checked(s.build())
}

func lookUp(name string) (*family, error) {
	for _, f := range families {
		if f.name == name || slices.Contains(f.aliases, name) {
			return f, nil
		}
	}
	var known []string
	for _, f := range families {
		known = append(known, f.name)
	}
	known = append(known, "discrete", "empirical", "fit")
	for _, f := range families {
		known = append(known, f.aliases...)
	}
	return nil, fmt.Errorf("unknown distribution %q%s", brief(name), suggest.Hint(name, known))
}

// bind sets the form and values of s from the text of its arguments.
func (s *spec) bind(args []argument) error {
	f := s.family
	known := f.appendNames(nil)
	values := map[string]float64{}
	for i, a := range args {
		if a.name == "" {
			// exp(2) could be a mean or a rate, so only a lone form goes by position.
			if len(f.forms) > 1 || i >= len(f.forms[0]) {
				return errors.New("name the arguments: write " + f.usage())
			}
			a.name = f.forms[0][i].name
		}
		if !slices.Contains(known, a.name) {
			return fmt.Errorf("unknown argument %q%s", brief(a.name), suggest.Hint(a.name, known))
		}
		if _, twice := values[a.name]; twice {
			return fmt.Errorf("%s is given twice", a.name)
		}
		v, err := parseNumber(a.name, a.value)
		if err != nil {
			return err
		}
		values[a.name] = v
	}
	for _, s.form = range f.forms {
		if s.fill(values) {
			return nil
		}
	}
	return errors.New("missing or conflicting arguments: write " + f.usage())
}

// fill reports whether values are exactly what the form of s takes, and stores them.
func (s *spec) fill(values map[string]float64) bool {
	used := 0
	for i, p := range s.form {
		v, ok := values[p.name]
		switch {
		case ok:
			used++
		case p.optional:
			v = p.fallback
		default:
			return false
		}
		s.values[i] = v
	}
	return used == len(values)
}

// usage lists the forms of f, as in "exp(mean=) or exp(rate=)".
func (f *family) usage() string {
	forms := make([]string, len(f.forms))
	for i, params := range f.forms {
		var args []string
		if f.wraps {
			args = append(args, "DIST")
		}
		for _, p := range params {
			args = append(args, p.name+"=")
		}
		forms[i] = f.name + "(" + strings.Join(args, ",") + ")"
	}
	return strings.Join(forms, " or ")
}
