// The checker's findings: as a compiler prints them, as JSON, as GitHub's annotations, or as SARIF.

import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Finding, Fix } from '../../index.js';
import { RULES } from '../../tools/check/rules.js';
import { styled, toJson, visible, type Style } from '../output.js';

export interface Report {
  readonly file: string;
  readonly findings: readonly Finding[];
}

const SHOWN_BEFORE = 80;
const SHOWN_AFTER = 120;
const JSON_FIELDS = ['findings', 'severity', 'rule', 'file', 'line', 'column', 'message', 'hint'];
const COLOURS: Readonly<Record<Finding['severity'], Style>> = { error: 'red', warning: 'yellow', note: 'cyan' };

const allOf = (reports: readonly Report[]): Finding[] => reports.flatMap(({ findings }) => findings);

export const FORMATS = {
  text: (reports) => reports.flatMap((report) => [...report.findings.map(asText), summary(report)]).join('\n'),
  json: (reports) => toJson({ findings: allOf(reports) }, JSON_FIELDS),
  github: (reports) => [...allOf(reports).map(asAnnotation), ...reports.map(summary).map(defused)].join('\n'),
  sarif: (reports) => toJson(asSarif(allOf(reports))),
} satisfies Record<string, (reports: readonly Report[]) => string>;

export function describeFix({ file, line, rule, message }: Fix): string {
  return visible(`${file}:${line}: fixed: ${message} [${rule}]`);
}

function summary({ file, findings }: Report): string {
  const counts = Object.keys(COLOURS).map((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return `${count} ${severity}${count === 1 ? '' : 's'}`;
  });
  return `${visible(file)}: ${counts.join(', ')}`;
}

function asText({ severity, rule, file, line, column, message, hint, source }: Finding): string {
  // A mistaken key may hold a password.
  const safe = source.replace(/((?:pass|pwd|secret)[-\w]*\s*[:=]\s*)(?:"[^"]*"?|[^\s;]+)/gi, '$1"..."');
  const before = visible(safe.slice(Math.max(column - 1 - SHOWN_BEFORE, 0), column - 1));
  const gutter = ' '.repeat(String(line).length);
  const excerpt = [
    ` ${line} | ${before}${visible(safe.slice(column - 1, column + SHOWN_AFTER))}`,
    ` ${gutter} | ${before.replace(/[^\t]/gu, ' ')}${styled(COLOURS[severity], '^')}`,
  ];
  const heading = [
    styled('bold', visible(`${file}:${line}:${column}:`)),
    styled(COLOURS[severity], `${severity}:`),
    visible(message),
    styled('faint', `[${rule}]`),
  ].join(' ');
  return [heading, ...(source === '' ? [] : excerpt), ` ${gutter} = ${visible(hint)}`, ''].join('\n');
}

/** A line that starts with "::" is a command to GitHub, which a file's name must not become. */
const defused = (line: string): string => line.replace(/^\s*::/, './$&');

function asAnnotation({ severity, rule, file, line, column, message, hint }: Finding): string {
  const escape = (text: string, special: RegExp): string => visible(text).replace(special, encodeURIComponent);
  const place = `file=${escape(file, /[%:,]/g)},line=${line},col=${column},title=${rule}`;
  return `::${severity === 'note' ? 'notice' : severity} ${place}::${escape(message, /%/g)}%0A${escape(hint, /%/g)}`;
}

function asSarif(findings: readonly Finding[]): object {
  const names = [...new Set(findings.map(({ rule }) => rule))];
  const rules = names.map((id) => ({
    id,
    shortDescription: { text: RULES[id][1] },
    defaultConfiguration: { level: RULES[id][0] },
  }));
  const results = findings.map(({ severity, rule, file, line, column, message, hint }) => {
    const uri = isAbsolute(file) ? pathToFileURL(file).href : file.split('/').map(encodeURIComponent).join('/');
    return {
      ruleId: rule,
      ruleIndex: names.indexOf(rule),
      level: severity,
      message: { text: `${message} (${hint})` },
      locations: [
        { physicalLocation: { artifactLocation: { uri }, region: { startLine: line, startColumn: column } } },
      ],
    };
  });
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'zsocket', rules } }, columnKind: 'utf16CodeUnits', results }],
  };
}
