import type { Edit } from './variant.js';

export interface Rule {
  name: string;
  /** What switches it off. */
  edit: Edit;
  /** The manual promises it, and a test holds it, whatever the sets say. */
  isPromised?: boolean;
}

function replacing(name: string, file: string, from: Edit['from'], to: string): Rule {
  return { name, edit: { file, from, to } };
}

/** `neutral` is the value at which the constant has no effect. */
function setting(name: string, file: string, constant: string, neutral: number): Rule {
  return replacing(name, file, new RegExp(String.raw`\b(${constant}(:| =)) [\d.]+`), `$1 ${neutral}`);
}

function promised(rule: Rule): Rule {
  return { ...rule, isPromised: true };
}

/** The rules that decide what is indexed. */
export const OF_THE_INDEX: Rule[] = [
  setting('a name weighs more than a summary', 'describe-endpoint', 'name', 0.55),
  setting('a summary weighs more than the rest', 'describe-endpoint', 'summary', 0.25),
  setting('so do the opening words after it', 'describe-endpoint', 'opening', 0.25),
  setting('the rest of a description is indexed', 'describe-endpoint', 'description', 0),
  setting('arguments are indexed', 'describe-endpoint', 'input', 0),
  setting("arguments' descriptions are indexed", 'describe-endpoint', 'inputText', 0),
  setting('results are indexed', 'describe-endpoint', 'result', 0),
  replacing("with their type's name", 'describe-endpoint', 'termsOfName(getNamedType(field.type).name)', '[]'),
  setting('and the members of a small union', 'returned-shapes', 'MOST_VARIANTS', 0),
  replacing('a verb may stand after the noun', 'describe-endpoint', 'verbs.at(-1)', 'verbs[0]'),
  replacing('an HTTP method tells the kind of write', 'describe-endpoint', "termsIn(method ?? '')", '[]'),
  replacing('"get" is no part of a subject', 'describe-endpoint', " && !actionsOf(term).includes('read')", ''),
  replacing('a path that ends in a variable is for one thing', 'describe-endpoint', 'singular(lastWord)', 'lastWord'),
  replacing(
    'an HTTP method in a name is ignored',
    'describe-endpoint',
    'const name = method ?',
    'const name = false ?',
  ),
  setting("a field is indexed under its source's words", 'catalog', 'SOURCE_WEIGHT', 0),
  setting('and under the things that it finds', 'catalog', 'SUPPLIED_WEIGHT', 0),
  setting('abbreviations', 'spellings', 'LENGTHENED', 0),
  setting('a typo is forgiven', 'spellings', 'TYPO', 0),
  replacing(
    "a path's variable is an id of what stands before it",
    'things-needed',
    "{ path = '' } = endpoint",
    "path = ''",
  ),
  replacing('a bare id is that of the subject', 'things-needed', ' ?? endpoint.subject.at(-1)', ''),
  replacing("a write's ids may be inside its input", 'things-needed', 'inputsOf(field)', 'field.args'),
  replacing('an optional id is not needed', 'things-needed', '!isRequired(input)', 'false'),
  replacing('only an object with an id can supply one', 'id-flow', 'ID_FIELD.test(name)', 'true'),
  setting('an inner object supplies less', 'id-flow', 'INNER', 1),
  replacing('unless the outer one only wraps it', 'id-flow', ' || onlyWraps', ''),
  replacing('an object is known by its fields', 'id-flow', 'resembled(fields, traits) ?? ', ''),
  replacing("it is indexed under its fields' words", 'describe-endpoint', 'runs.flatMap(({ subject }) => subject)', ''),
  setting("a nested field is indexed under its type's name", 'nested-fields', 'type', 0),
  setting('under its description', 'nested-fields', 'description', 0),
  promised(setting('and under its arguments and values', 'nested-fields', 'input', 0)),
];

/** The rules that read a question and rank for it. */
export const OF_THE_QUESTION: Rule[] = [
  setting('a task is cut into steps', 'split-steps', 'MOST_STEPS', 1),
  setting('a step has two words or more', 'split-steps', 'FEWEST_TERMS', 1),
  promised(replacing('each step has a match before any has two', 'cover-steps', 'Number(isOpen) +', '')),
  promised(setting('but chatter is owed none', 'cover-steps', 'chatter', 0)),
  replacing('a weak step counts for less', 'cover-steps', 'Math.sqrt(queue.best / most)', '1'),
  setting('a ranking gives way after each of its matches', 'cover-steps', 'decay', 1),
  replacing('plain relevance is merged in', 'cover-steps', /steps.length > 1 \? 1 : [\w.]+/, '0'),
  setting('less so beside a single step', 'cover-steps', 'plainBesideOne', 1),
  replacing('an address or a path counts only as its kind', 'read-question', 'withoutAddresses(text)', 'text'),
  replacing('a number counts for nothing', 'read-question', String.raw` || /^\d/.test(spelling)`, ''),
  setting('"show" counts for little', 'read-question', 'readingVerb', 1),
  setting('everyday synonyms', 'read-question', 'SYNONYM', 0),
  replacing('"who", or a name, may mean a person', 'read-question', /.*'person user.*/, ''),
  replacing('"my" means the caller', 'read-question', /.*CALLER\],/, ''),
  setting('both count for less than a word', 'read-question', 'implied', 1),
  replacing('neither chooses the source', 'score-endpoints', "word.role === 'implied'", 'false'),
  replacing('an uncommon verb is known by its object', 'read-question', ' || (isCommand && hasObject)', ''),
  replacing("a query's first word may be its verb", 'read-question', 'mayBeVerb && ', 'false && '),
  setting('the source with most of the words is preferred', 'score-endpoints', 'sharpness', 0),
  setting("a step follows the whole task's sources", 'score-endpoints', 'task', 0),
  setting('a word says more for a source that is all about it', 'score-words', 'TOPIC', 0),
  setting('a verb chooses between reads and kinds of write', 'suitability', 'otherKind', 1),
  replacing("unless the field's verb is in the question", 'suitability', 'asked.has(verb) || ', ''),
  replacing('a question asks for no write', 'suitability', 'onlyAsks && ', 'false && '),
  replacing('an uncommon verb suits any write', 'suitability', "wanted.has('act')", 'false'),
  setting('a field with the same verb gains', 'suitability', 'sameVerb', 1),
  replacing('to comment is to create a comment', 'suitability', "own.includes('create')", 'false'),
  setting('a field for one thing loses when many are asked for', 'suitability', 'oneForMany', 1),
  setting('a name with unasked words loses', 'suitability', 'UNASKED_COST', 0),
  replacing('the more, the rarer they are', 'suitability', '(subjectWorths[at] ?? 0)', '3'),
  setting('a field brings those that find its ids', 'choose-endpoints', 'supplier', 0),
  replacing('from its own source', 'rank-suppliers', 'sharesIds && ', ''),
  promised(replacing('or from a joined one', 'rank-suppliers', 'joined.has(source)', 'false')),
  setting('each after the first gains less', 'rank-suppliers', 'betterSupplier', 1),
  setting('so does one with unasked words', 'rank-suppliers', 'unaskedWord', 1),
  setting('and one that takes no text', 'rank-suppliers', 'noSearch', 1),
  setting('a field brings those that take its ids', 'choose-endpoints', 'consumer', 0),
  replacing('a name brings search fields', 'choose-endpoints', 'ranking.hasName', 'false'),
  replacing('by how central their thing is', 'choose-endpoints', ' * centrality', ''),
  setting('a link brings its target', 'choose-endpoints', 'link', 0),
  replacing(
    'no gain is worth more than the best match',
    'choose-endpoints',
    'Math.min(best, pick.score)',
    'pick.score',
  ),
  setting('a curated tool gains', 'suitability', 'tool', 1),
  promised(replacing('a tool and its only field are one match', 'find-matches', 'chosen.length > 1 &&', 'false &&')),
  replacing('a nested field must outscore every root field', 'find-nested', /(CANDIDATES, |score < )best/g, '$1 0'),
  setting('it loses by unasked words in its name', 'find-nested', 'UNASKED_COST', 0),
  replacing('the question must name no write', 'find-matches', ' && namesNoWrite(question)', ''),
  replacing('each nested name is given once', 'find-nested', /(found\.(has|set)\()name/g, '$1hop.type + name'),
  replacing('a fifth of the matches may be nested', 'find-matches', 'limit / 5', 'limit / 10'),
  setting('one that far outscores them comes first', 'find-nested', 'LEAD', 1000),
  setting('and no other', 'find-nested', 'LEAD', 1),
];
