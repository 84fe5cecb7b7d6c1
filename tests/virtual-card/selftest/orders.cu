// Sends up a 2, adds 1 and fetches the sum. Its argument names a mistake in the order of the work.
#include <cstdio>
#include <string_view>

__global__ void add_one(int* value) { ++*value; }

int main(int count, char** arguments) {
  const std::string_view mistake = count > 1 ? arguments[1] : "";
  cudaStream_t first = nullptr;
  cudaStream_t second = nullptr;
  cudaStreamCreate(&first);
  cudaStreamCreate(&second);
  int* card = nullptr;
  cudaMalloc(&card, sizeof(int));

  int sent = 2;
  int found = 0;
  cudaMemcpyAsync(card, &sent, sizeof sent, cudaMemcpyHostToDevice, first);
  if (mistake == "overwritten") sent = 7;
  add_one<<<1, 1, 0, mistake == "other-stream" ? second : first>>>(card);
  cudaMemcpyAsync(&found, card, sizeof found, cudaMemcpyDeviceToHost, first);
  if (mistake == "freed") cudaFree(card);
  if (mistake != "no-wait") cudaStreamSynchronize(first);
  std::printf("found %d\n", found);
}
