// The checker's findings: as a compiler prints them, as JSON, as GitHub's annotations, or as SARIF.

import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { writeAll } from '../../common/write-all.js';
import type { DialectName, Finding, Fix } from '../../index.js';
import type { Report } from '../../tools/check/fragments.js';
import { RULES } from '../../tools/check/rules.js';
import { print, styled, toJson, visible, type Style } from '../output.js';

const SHOWN_BEFORE = 80;
const SHOWN_AFTER = 120;
const JSON_FIELDS = ['findings', 'severity', 'rule', 'file', 'line', 'column', 'message', 'hint', 'dialects'];
const COLOURS: Readonly<Record<Finding['severity'], Style>> = { error: 'red', warning: 'yellow', note: 'cyan' };

const allOf = (reports: readonly Report[]): Finding[] => reports.flatMap(({ findings }) => findings);

type Format = (reports: readonly Report[], dialects: readonly DialectName[]) => void;

/** Each prints the reports. `dialects` are those that are compared, if there are several. */
export const FORMATS = {
  text: (reports, dialects) =>
    print(
      reports
        .flatMap((report) => [
          ...report.findings.map((one) => asText(labelled(one, dialects))),
          summary(report, dialects),
        ])
        .join('\n'),
    ),
  json: (reports) => print(toJson({ findings: allOf(reports) }, JSON_FIELDS)),
  github(reports, dialects) {
    // These are the only lines that are meant as commands, which print would spoil.
    writeAll(
      1,
      allOf(reports)
        .map((one) => `${asAnnotation(labelled(one, dialects))}\n`)
        .join(''),
    );
    print(reports.map((report) => summary(report, dialects)).join('\n'));
  },
  sarif: (reports, dialects) => print(toJson(asSarif(allOf(reports).map((one) => labelled(one, dialects))))),
} satisfies Record<string, Format>;

function labelled(finding: Finding, all: readonly DialectName[]): Finding {
  const { dialects = all, message } = finding;
  return dialects.length === all.length
    ? finding
    : { ...finding, message: `only on ${dialects.join(' and ')}: ${message}` };
}

export function describeFix({ file, line, rule, message }: Fix): string {
  return visible(`${file}:${line}: fixed: ${message} [${rule}]`);
}

function summary({ file, findings }: Report, dialects: readonly DialectName[]): string {
  const counts = (list: readonly Finding[]): string =>
    Object.keys(COLOURS)
      .map((severity) => {
        const count = list.filter((finding) => finding.severity === severity).length;
        return `${count} ${severity}${count === 1 ? '' : 's'}`;
      })
      .join(', ');
  if (dialects.length === 0) return `${visible(file)}: ${counts(findings)}`;
  const under = (name: DialectName): Finding[] => findings.filter((one) => one.dialects?.includes(name) ?? true);
  return dialects.map((name) => `${visible(file)} on ${name}: ${counts(under(name))}`).join('\n');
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

function asAnnotation({ severity, rule, file, line, column, message, hint }: Finding): string {
  const escape = (text: string, special: RegExp): string => visible(text).replace(special, encodeURIComponent);
  const place = `file=${escape(file, /[%:,]/g)},line=${line},col=${column},title=${rule}`;
  return `::${severity === 'note' ? 'notice' : severity} ${place}::${escape(message, /%/g)}%0A${escape(hint, /%/g)}`;
}

/** In SARIF's messages a brace begins a placeholder, and a bracket a link. */
const sarifText = (text: string): string =>
  visible(text)
    .replace(/[{}]/g, '$&$&')
    .replace(/[[\]\\]/g, '\\$&');

function asSarif(findings: readonly Finding[]): object {
  const names = [...new Set(findings.map(({ rule }) => rule))];
  const rules = names.map((id) => ({
    id,
    shortDescription: { text: sarifText(RULES[id][1]) },
    defaultConfiguration: { level: RULES[id][0] },
  }));
  const results = findings.map(({ severity, rule, file, line, column, message, hint }) => {
    const uri = isAbsolute(file) ? pathToFileURL(file).href : file.split('/').map(encodeURIComponent).join('/');
    return {
      ruleId: rule,
      ruleIndex: names.indexOf(rule),
      level: severity,
      message: { text: sarifText(`${message} (${hint})`) },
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
