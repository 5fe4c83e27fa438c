import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multiset;
import com.google.common.collect.TreeMultiset;
import com.google.common.hash.Hashing;

/** Guava: multimaps, multisets, sorted sets, a cache and a hash function. */
public final class Multimaps extends LibraryKernel {
    private final String[] words = dice.words(parameter("words", 10_000, 300));

    private Multimaps(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Multimaps(arguments).measure();
    }

    @Override
    long iterate() {
        LoadingCache<String, Long> hashes = CacheBuilder.newBuilder().maximumSize(500)
                .build(CacheLoader.from(word -> Hashing.murmur3_128().hashUnencodedChars(word).asLong()));
        Multimap<String, String> followers = HashMultimap.create();
        Multiset<String> counts = TreeMultiset.create();
        long checksum = 0;
        for (int i = 1; i < words.length; i++) {
            followers.put(words[i - 1], words[i]);
            counts.add(words[i]);
            checksum = mix(checksum, hashes.getUnchecked(words[i]));
        }
        return mix(checksum, followers.size() + counts.hashCode() + ImmutableSortedSet.copyOf(words).size());
    }
}
