// The text that explains a failure: the errors and hazards of a sandbox, its processes, and what was said.

import { legible } from './bytes.js';
import type { Child } from './child.js';
import { abridged, circumstances, ending, indented, printedBy } from './paragraphs.js';
import type { PostMortem } from './post-mortem.js';
import { isAlive } from './procfs.js';
import { linksOf } from './scratch.js';
import type { Conversation } from './transcript.js';
import { Deadline } from './waiting.js';
import { whereabouts, type Whereabouts } from './whereabouts.js';
import type { Workplace } from './workplace.js';

export interface ReportOptions {
  /** The sentence that says what failed. */
  readonly headline?: string;
  /** What that sentence is about. It is shown first. */
  readonly child?: Child;
  readonly conversation?: Conversation;
  /** Leaves nothing out. */
  readonly isWhole?: boolean;
}

const [SHOWN_ERRORS, SHOWN_PROCESSES, SHOWN_ENDED, SHOWN_CONVERSATIONS] = [4, 12, 3, 3];

const paragraph = (heading: string, lines: readonly string[]): string => [heading, ...indented(lines)].join('\n');

export const conversationParagraph = (conversation: Conversation, isWhole = false): string => {
  const lines = conversation.lines(isWhole);
  return paragraph(`The conversation of ${conversation.title}:`, lines.length > 0 ? lines : ['nothing was sent']);
};

export async function report(place: Workplace, options: ReportOptions = {}): Promise<string> {
  const { headline, child, conversation, isWhole = false } = options;
  const most = (count: number): number => (isWhole ? Infinity : count);
  // As it was before the interrupts could disturb it.
  const said = conversation && conversationParagraph(conversation);
  const processes = await processParagraphs(place, child, isWhole);
  const { errors, hazards, conversations } = place.evidence.collect();
  const others = conversations.filter((each) => each !== conversation).slice(-most(SHOWN_CONVERSATIONS));
  const errorParagraphs = errors.map((error) => {
    const heading = `An error in process ${error.pid}${error.place && ` at ${error.place}`}: ${legible(error.message)}`;
    return paragraph(heading, circumstances(error, place.encoding, isWhole));
  });
  const hazardParagraphs = hazards.map(({ pid, place, message, name, advice }) =>
    paragraph(`A hazard in process ${pid} at ${place}: ${message} [${name}]`, [advice]),
  );
  const paragraphs = [
    child ? `${headline} ${printedBy(child)}` : headline,
    ...abridged(errorParagraphs, most(SHOWN_ERRORS), 'errors'),
    ...abridged(hazardParagraphs, most(SHOWN_ERRORS), 'hazards'),
    said,
    ...abridged(processes, most(SHOWN_PROCESSES), 'processes'),
    ...others.map((each) => conversationParagraph(each, isWhole)),
    ...place.evidence.files.paragraphs(isWhole),
    place.settings.keep && `The sandbox's folder is kept: ${place.scratch.folder}`,
  ];
  const text = paragraphs.filter(Boolean).join('\n\n') || 'No M process has run, or left anything to report.';
  return withRealFolders(text, place);
}

/** What an MError does not say of a call. */
export function callCircumstances(place: Workplace, error: PostMortem, printed: string): string {
  const state = paragraph(`In process ${error.pid}:`, circumstances(error, place.encoding));
  return withRealFolders(printed === '' ? state : `${state}\nIt printed:\n${ending(printed)}`, place);
}

async function processParagraphs(place: Workplace, subject: Child | undefined, isWhole: boolean): Promise<string[]> {
  const children = [...place.children].filter((child) => child === subject || !place.unreported.has(child));
  const hidden = [...place.children].filter((child) => !children.includes(child)).map(({ id }) => id.pid);
  const members = place.isDisposed ? [] : place.scratch.family.members().filter(({ pid }) => !hidden.includes(pid));
  const found = await whereabouts(place, members, isWhole);
  // Node hears of an end a moment after the kernel shows it.
  await new Deadline({}, 1).until(() => children.every(({ fate, id }) => fate ?? isAlive(id)) || undefined);
  const ended = children.filter((child) => child.fate && child !== subject).slice(isWhole ? 0 : -SHOWN_ENDED);
  const started = children.flatMap((child) => {
    const { name, id, fate } = child;
    if (fate && !ended.includes(child)) return [];
    const lines = found.find(({ pid }) => pid === id.pid)?.lines ?? [];
    const isQuiet = child === subject || child.stdout.size + child.stderr.size === 0;
    const heading = `Process ${id.pid}, ${name.replace(/^The /, 'the ')}, ${fate ?? 'is running'}${isQuiet && lines.length === 0 ? '.' : ':'}`;
    return paragraph(heading, isQuiet ? lines : [...lines, printedBy(child, isWhole)]);
  });
  return [...started, ...descendantParagraphs(found.filter(({ pid }) => !children.some(({ id }) => id.pid === pid)))];
}

/** JOBs that are all at one place are shown once. */
function descendantParagraphs(descendants: readonly Whereabouts[]): string[] {
  const groups = new Map<string, Whereabouts[]>();
  for (const each of descendants) groups.set(each.lines.join(), [...(groups.get(each.lines.join()) ?? []), each]);
  return [...groups.values()].map((group) => {
    const [{ runsM, lines }, pids] = [group[0]!, group.map(({ pid }) => pid).join(', ')];
    const [one, many] = runsM ? [', a JOB, is running', ', JOBs, are running'] : ['', ''];
    return paragraph(group.length === 1 ? `Process ${pids}${one}:` : `Processes ${pids}${many}:`, lines);
  });
}

/** M knows the folders of routines only by a sandbox's links to them, which mean nothing to a reader. */
function withRealFolders(text: string, { scratch, routines }: Workplace): string {
  return text
    .replaceAll(linksOf(scratch.folder), '$ZSOCKET_ROUTINES')
    .replace(/\$ZSOCKET_SANDBOX\/\.objects\/\d+\(([^)]*)\)/g, '$1')
    .replace(/\$ZSOCKET_ROUTINES\/(\d+)(?:\.so)?/g, (all, index: string) => routines[Number(index)] ?? all);
}
