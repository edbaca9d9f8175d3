import { buildSchema } from 'graphql';
import { describe, expect, it } from 'vitest';
import { countTokens } from '../../../core/tokens/count-tokens.js';
import { splitSteps } from '../../../discovery/search/split-steps.js';
import { searchIn } from './search-in.js';
import { shop } from './shop.js';

const search = await searchIn(shop);

describe('a task of several steps', () => {
  it.each([
    ['Find the order, delete its review and then list webhooks', 3],
    ['Show the name, price and stock', 1],
    ['Search for "Stop. Look, and find the rest"', 1],
    ['查询北京的天气，然后发送邮件。', 2],
  ])('cuts %s into %i', (text, count) => {
    expect(splitSteps(text)).toHaveLength(count);
  });

  it('has a match for each step before a second for any', () => {
    const { matches } = search('Delete a product, list the webhooks, and show stock levels.', { limit: 3 });
    expect(matches.sort()).toEqual(['Mutation.deleteProduct', 'Query.listWebhooks', 'Query.stockLevels']);
  });

  it('ignores the words inside addresses and paths', () => {
    const task =
      'Hi there! List webhooks for https://shop.example/product/reviews into "/tmp/customers/orders.csv". Thanks';
    const { matches } = search(task);
    expect(matches[0]).toBe('Query.listWebhooks');
    expect(matches.join()).not.toMatch(/product|review|customer|order/i);
  });
});

describe('other words', async () => {
  const ask = await searchIn(
    buildSchema(`type Query {
      "获取指定城市的天气预报。" a: Int
      "查询两个车站之间的火车票" b: Int
      "ユーザーの注文履歴を取得します" c: Int
      "在庫を確認する" d: Int
      tracks: Int
      mergeRequests: Int
      pullImage: Int
    }`),
    {
      synonyms: [
        ['song', 'track'],
        ['pull request', 'merge request', 'PR'],
      ],
    },
  );

  it.each([
    ['明天北京的天气怎么样', 'Query.a'],
    ['帮我买火车票', 'Query.b'],
    ['注文の履歴を見たい', 'Query.c'],
    ['在庫はありますか', 'Query.d'],
    ['my Songs', 'Query.tracks'],
    ['open a PR', 'Query.mergeRequests'],
    ['pull requests', 'Query.mergeRequests'],
  ])('finds %s', (query, best) => {
    expect(ask(query).matches[0]).toBe(best);
  });

  it('takes a phrase for its synonym only when it is whole', () => {
    expect(ask('pull').matches).toEqual(['Query.pullImage']);
  });
});

describe('when nothing matches well', () => {
  it('names the sources and their main types', () => {
    expect(search('zzzz qqqq')).toEqual({
      matches: [],
      text: expect.stringMatching(/^# Nothing matches well\..*\n# api: Order, Product, Customer, Review$/),
    });
  });

  it('keeps the weak matches, within the budget', () => {
    const { text, matches } = search('weather forecast near the customer', { maxTokens: 200 });
    expect(text).toContain('# api: Order');
    expect(matches).toContain('Query.customers');
    expect(countTokens(text)).toBeLessThanOrEqual(200);
  });

  it('says which of several queries it was', () => {
    expect(search(['customers', 'zzzz']).text).toContain('Nothing matches well for query 2.');
  });

  it('is not said of a good match, however long the task', () => {
    expect(search('My boss is furious about yesterday. List the customers.').text).not.toContain('Nothing');
  });
});

it.each([
  'find issues with title "" and then list the labels named "bug"',
  "list albums of the '90s and then show the artists' top tracks",
])('pairs no quotes across the steps of: %s', (text) => {
  expect(splitSteps(text)).toHaveLength(2);
});
