package report

import (
	"strings"
)

var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "~", `\~`, "$", `\$`,
	"&", "&amp;", "<", "&lt;", ">", "&gt;",
)

func markdownCell(c cell) string {
	if c.best {
		return "**" + c.shown() + "**"
	}
	return markdownEscaper.Replace(c.shown())
}

func (t *table) markdown() string {
	var out strings.Builder
	if t.caption != "" {
		out.WriteString(markdownCell(text(t.caption)) + "\n\n")
	}
	lines, widths := t.aligned(markdownCell)
	for i, fields := range lines {
		out.WriteString("| " + strings.Join(fields, " | ") + " |\n")
		if i > 0 {
			continue
		}
		for column, n := range widths {
			end := "-"
			if t.header[column].numeric {
				end = ":"
			}
			out.WriteString("|" + strings.Repeat("-", n+1) + end)
		}
		out.WriteString("|\n")
	}
	return out.String()
}

// The braces around [ and * keep the \\ of the line before from taking them as its argument.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "*", "{*}",
)

func latexCell(c cell) string {
	if !c.known {
		return latexEscaper.Replace(c.shown())
	}
	number := strings.NewReplacer("-", "$-$", "+", "$+$").Replace(c.shown())
	if c.best {
		return `\textbf{` + number + `}`
	}
	return number
}

// latex writes a tabular with the rules of the package booktabs.
func (t *table) latex() string {
	var out strings.Builder
	if t.caption != "" {
		out.WriteString("% " + printable(t.caption) + "\n")
	}
	alignment := rendered(t.header, func(c cell) string {
		if c.numeric {
			return "r"
		}
		return "l"
	})
	out.WriteString(`\begin{tabular}{` + strings.Join(alignment, "") + "}\n\\toprule\n")
	lines, _ := t.aligned(latexCell)
	for i, fields := range lines {
		if i == 1 || t.footer != nil && i == len(lines)-1 {
			out.WriteString("\\midrule\n")
		}
		out.WriteString(strings.Join(fields, " & ") + ` \\` + "\n")
	}
	out.WriteString("\\bottomrule\n\\end{tabular}\n")
	return out.String()
}
