// Files of globals as people leave them. Each holds ^p(1) to ^p(3), and names the line that a loader must refuse, if any.

const HEADER = 'GT.M MUPIP EXTRACT\n01-JAN-2020  00:00:00 ZWR\n';
const NODES = '^p(1)="a"\n^p(2)="b"\n^p(3)="c"\n';

export const LOADED = { 1: 'a', 2: 'b', 3: 'c' };

export const SOUND_ZWR = {
  'a blank line above the nodes': `\n${NODES}`,
  'three blank lines above them': `\n \n\n${NODES}`,
  'a comment above them': `; ^p where n=3\n${NODES}`,
  'a BOM, a title and CRLF': `\ufeffPatients\n${NODES}`.replaceAll('\n', '\r\n'),
  'only the date of a header': `01-JAN-2020  00:00:00 ZWR\n${NODES}`,
  'a header with no label': `\n01-JAN-2020  00:00:00 ZWR\n${NODES}`,
  "a global's name for a label": `^p\nGT.M 01-JAN-2020 00:00:00 ZWR\n${NODES}`,
  'a label like a node': `All of ^p where n=3\n01-JAN-2020  00:00:00 ZWR\n${NODES}`,
  'a first value like a date': `\n^p(1)="01-JAN-2020  00:00:00 ZWR"\n^p(1)="x"\n${NODES}`,
  'spaces after the values': HEADER + NODES.replaceAll('\n', ' \t\n'),
};

export const SPOILT_ZWR = {
  'an indented first node': [1, ` ^p(0)=0\n${NODES}`],
  'a first node without its ^': [1, `p(0)=0\n${NODES}`],
  'a first node without its value': [1, `^p(0)\n${NODES}`],
  'a command below a title': [2, `Title\nset ^p(0)=0\n${NODES}`],
  'two extracts in one': [4, `${HEADER}^p(1)="a"\n${HEADER}${NODES}`],
  'a last line that is cut within its value': [6, `${HEADER}${NODES}^p(4)="d`],
  'a last line that is cut before its value': [6, `${HEADER}${NODES}^p(4)=`],
  'an exponent': [3, `${HEADER}^p(0)=1E3\n${NODES}`],
  'a missing character code': [4, `${NODES}^p(4)=$C(65,,66)\n`],
  'a subscript that is not closed': [4, `${NODES}^p(4=1\n`],
  'a trigger': [4, `${NODES}^#t("p")=1\n`],
  'another global directory': [4, `${NODES}^|"other.gld"|p(4)=1\n`],
};

/** These hold nothing that can be loaded. */
export const FOREIGN = {
  'UTF-16': [/UTF-16/, Buffer.from(`\ufeff${NODES}`, 'utf16le')],
  'UTF-16 without a BOM': [/UTF-16/, Buffer.from('^p(1)="a"', 'utf16le')],
  'CR alone': [/CR alone/, NODES.replaceAll('\n', '\r')],
  JSON: [/line 1/, '{"p":{"1":"a"}}\n'],
};
