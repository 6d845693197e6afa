// Threads and waits as C++ makes them. It prints the milliseconds that they took.
#include <chrono>
#include <condition_variable>
#include <iostream>
#include <mutex>
#include <thread>

int main()
{
    using namespace std::chrono;
    const auto began = steady_clock::now();
    std::mutex mutex;
    std::condition_variable changed;
    bool done = false;
    std::thread worker([&] {
        std::this_thread::sleep_for(seconds(20));
        const std::lock_guard<std::mutex> lock(mutex);
        done = true;
        changed.notify_one();
    });
    std::unique_lock<std::mutex> lock(mutex);
    changed.wait_for(lock, seconds(40), [&] { return done; });
    changed.wait_for(lock, milliseconds(5));
    worker.join();
    std::cout << duration_cast<milliseconds>(steady_clock::now() - began).count() << " ms\n";
}
